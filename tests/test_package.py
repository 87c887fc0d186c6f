import doctest
import re
import subprocess
import sys
from pathlib import Path

import pytest

import forestsampling as fs

ROOT = Path(__file__).parents[1]


def test_importing_loads_no_heavy_package():
    heavy = {"matplotlib", "IPython", "pandas", "scipy", "pyproj"}
    code = f"import sys, forestsampling; print(sorted({heavy} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


@pytest.mark.parametrize("name", dir(fs))
def test_every_public_name_exists_and_is_in_the_reference(name):
    reference = "".join(path.read_text("utf-8") for path in (ROOT / "book" / "api").glob("*.md"))
    assert getattr(fs, name).__doc__
    assert re.search(rf":: forestsampling\.{name}$", reference, re.MULTILINE)


@pytest.mark.parametrize("page", ["README.md", "book/guides/rerun.md"])
def test_the_first_examples_run_as_shown(page):
    result = doctest.testfile(str(ROOT / page), module_relative=False, encoding="utf-8")
    assert (result.attempted > 0, result.failed) == (True, 0)
