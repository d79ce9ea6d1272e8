"""One line as cells, and one cell as a number, however a person or spreadsheet wrote it."""

import csv
import math
import re
import unicodedata

DELIMITERS = ("\t", ";", "|", ",", " ")

_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}([,' ]\d{3})+(\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}([.' ]\d{3})+(,\d*)?"),
}
_WITH_UNIT = re.compile(r"(?<=\d) ?(m?s|m?g|m/s\^?2|(rad|deg|°)/s)$")
_NEGATIVE = re.compile(r"\(([\d.,]+)\)|([\d.,]+)-|[\N{MINUS SIGN}\N{EN DASH}](.+)")
_THREE_NUMBERS = re.compile(rb"\d[,;\t|] ?-?\d[\d.]*[,;\t|] ?-?\d")
_BREAKS_TO_SPACES = bytes.maketrans(b"\r\n", b"  ")
_MOST_LINES_IN_A_CELL = 20


def split_cells(line: str, delimiter: str) -> list[str]:
    if '"' in line:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=delimiter != "\t"))
    else:
        cells = line.split(None if delimiter == " " else delimiter)
    return [cell.strip() for cell in cells]


def join_quoted(lines: list[bytes]) -> list[bytes]:
    """A quoted cell's line breaks become spaces. Two stray quotes with rows between them stay."""
    joined, start = [], 0
    while start < len(lines):
        stop = start + 1
        if lines[start].count(b'"') % 2:
            later = range(stop, min(len(lines), start + _MOST_LINES_IN_A_CELL))
            end = next((one for one in later if lines[one].count(b'"') % 2), start)
            cell = b"".join(lines[start : end + 1]).split(b'"')[lines[start].count(b'"')]
            if end > start and not _THREE_NUMBERS.search(cell):
                stop = end + 1
        *broken, last = lines[start:stop]
        joined.append(b"".join(broken).translate(_BREAKS_TO_SPACES) + last)
        start = stop
    return joined


def to_number(cell: str, decimal: str = ".") -> float:
    """NaN where the cell holds no number. `decimal` settles what 1,234 and 1.234 mean."""
    if decimal == "." and "_" not in cell:
        try:
            return float(cell)
        except ValueError:
            pass
    text = unicodedata.normalize("NFKC", cell).strip().removeprefix("'").removesuffix(";")
    text = _WITH_UNIT.sub("", text)
    if negative := _NEGATIVE.fullmatch(text):
        text = "-" + "".join(negative.groups(""))
    if _GROUPED[decimal].fullmatch(text):
        text = re.sub(rf"[^\d{decimal}-]", "", text)
    try:
        return math.nan if "_" in text else float(text.replace(",", "."))
    except ValueError:
        return math.nan


def is_number(cell: str) -> bool:
    return math.isfinite(to_number(cell)) or math.isfinite(to_number(cell, ","))


def decimal_mark(cells: list[str]) -> str:
    numbers = [cell for cell in cells if is_number(cell)]
    commas = sum(cell.rfind(",") > cell.rfind(".") for cell in numbers)
    points = sum(cell.rfind(".") > cell.rfind(",") for cell in numbers)
    return "," if commas > points else "."
