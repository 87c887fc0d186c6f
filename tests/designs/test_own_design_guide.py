import doctest
from pathlib import Path

import forestsampling as fs

GUIDE = Path(__file__).resolve().parents[2] / "book" / "guides" / "own_design.md"


def test_the_examples_run_as_shown():
    result = doctest.testfile(str(GUIDE), module_relative=False, encoding="utf-8")
    assert result.attempted > 0
    assert result.failed == 0


def test_every_check_is_explained():
    text = GUIDE.read_text(encoding="utf-8")
    checks = fs.check_design(fs.CircularPlot(5)).to_frame().index
    assert [name for name in checks if f"| `{name}` |" not in text] == []
