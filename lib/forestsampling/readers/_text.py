"""Delimited text: its encoding and its separator."""

import codecs
import csv
import io
import re
from itertools import islice
from typing import Any

from charset_normalizer import from_bytes

from ._sheet import HEADER_WITHIN, Recognise, Sheet, find_header, from_grid, limit, warn

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark it starts with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp932", "gb18030", "cp949", "cp950", "cp1250"]


def decode(data: bytes, encoding: str | None, name: str) -> str:
    """Return a file's text. A code page, which no file states, is chosen with a warning."""
    marked = next((code for mark, code in _MARKS.items() if data.startswith(mark)), None)
    start = data[:2000]
    if marked is None and start.count(0) > len(start) / 4:
        marked = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(marked or encoding or "utf-8")
    except LookupError:
        raise ValueError(f'Unknown encoding {encoding!r}. Use a name such as "cp1252".') from None
    except UnicodeDecodeError as error:
        if marked or encoding:
            raise ValueError(
                f"It is not valid {marked or encoding} at byte {error.start:,}. Save it again as"
                " UTF-8, or give its true encoding=."
            ) from None
        text = data.decode("latin-1") if 0 in start else _from_code_page(data, name)
    text = text.replace("\ufeff", "").rstrip("\x1a\0")  # 1a is the end-of-file mark of DOS
    if "\0" in text:
        raise ValueError("It is not text. Save it as CSV, xlsx, GeoPackage, shapefile or GeoJSON.")
    return text


def _from_code_page(data: bytes, name: str) -> str:
    first = re.search(rb"[\x80-\xff]", data)
    start = max(first.start() - 20, 0) if first else 0
    pieces = re.split(rb"[,;\t\r\n]", data[start : start + 100_000])[:-1] or [data[start:]]
    words = list(dict.fromkeys(piece for piece in pieces if not piece.isascii())) or pieces
    sample, encoding = b" ".join(words), "cp1252"
    # Detection is unreliable on a few accents, so it is kept for whole words in another script.
    if re.search(rb"[\x80-\xff]{4}", sample):
        best = from_bytes(sample, cp_isolation=_OTHER_SCRIPTS).best()
        encoding = best.encoding if best else encoding
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        raise ValueError(
            'It is in an old code page. Name it, as in encoding="cp1250", or save it as UTF-8.'
        ) from None
    warn(
        f"{name} is not UTF-8, and was read as {encoding}, which gives"
        f" {words[0].decode(encoding, 'replace')[:40]!r}. If that is misspelt, name the code page"
        f' with encoding=; if not, encoding="{encoding}" ends this warning.'
    )
    return text


def _records(text: str, delimiter: str, strict: bool = False) -> Any:
    lines = io.StringIO(text, newline=None)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def read_delimited(text: str, recognise: Recognise) -> Sheet:
    """Split text at the separator that shows the most wanted column names."""
    limit("rows", max(text.count("\n"), text.count("\r")) - HEADER_WITHIN)

    def merit(delimiter: str) -> tuple[int, int]:
        try:
            top = list(islice(_records(text[:100_000], delimiter), HEADER_WITHIN))
        except csv.Error:
            return 0, 0
        known, names, _ = find_header(top, recognise)
        # Spaces also part the words of a title, so they need more evidence.
        return (known if known > 1 else -1, 0) if delimiter == " " else (known, names)

    delimiter = max(";,\t| ", key=merit)  # ";" first, so that a lone column may hold 1,5
    limit("cells", text.count(delimiter))
    grid: list[list[str]] = []
    # A quote that never closes would swallow the rows after it, so parsing is strict.
    text = re.sub(rf'" +(?=[{delimiter}\r\n]|\Z)', '"', text) if delimiter != " " else text
    try:
        for record in _records(text, delimiter, strict=True):
            grid.append(record)
    except csv.Error as error:
        raise ValueError(
            f"Row {len(grid) + 1} cannot be split ({error}). Look there for a stray quote mark."
        ) from None
    return from_grid(grid, recognise, delimiter)
