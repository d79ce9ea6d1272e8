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


def split_cells(line: str, delimiter: str) -> list[str]:
    if '"' in line:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=delimiter != "\t"))
    else:
        cells = line.split(None if delimiter == " " else delimiter)
    return [cell.strip() for cell in cells]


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
