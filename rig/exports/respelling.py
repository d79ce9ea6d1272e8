"""A table of commas and points, as it comes back from an editor or a spreadsheet."""

import gzip
import re


def _cells(text, change):
    return "".join(",".join(change(line.split(","))) + "\n" for line in text.splitlines())


def _header(text, change):
    header, rest = text.split("\n", 1)
    return f"{change(header)}\n{rest}" if header[0].isalpha() else text


def _decimal_commas(text):
    return re.sub(r"(?<=\d)\.(?=\d)", ",", text.replace(",", ";"))


RESPELLINGS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16 with tabs": lambda text: text.replace(",", "\t").encode("utf-16"),
    "utf-16 with no mark": lambda text: text.encode("utf-16-le"),
    "windows": lambda text: f"Übung\n{text}".replace("\n", "\r\n").encode("cp1252"),
    "old mac": lambda text: text.replace("\n", "\r"),
    "no last line end": str.rstrip,
    "decimal commas": _decimal_commas,
    "sep line": lambda text: "sep=;\n" + _decimal_commas(text),
    "quotes": lambda text: _cells(text, lambda cells: (f'"{cell}"' for cell in cells)),
    "spaces": lambda text: _cells(text, lambda cells: (f" {cell} " for cell in cells)),
    "trailing comma": lambda text: text.replace("\n", ",\n"),
    "capitals": lambda text: _header(text, str.upper),
    "empty rows": lambda text: text.replace("\n", "\n\n,,,\n  \n", 3) + ",,,\n",
    "title": lambda text: f"Walk 3, 2026-03-17\nExported by,me\n\n{text}",
    "minus sign": lambda text: text.replace(",-", ",\N{MINUS SIGN}"),
    "gzip": lambda text: gzip.compress(text.encode()),
}
