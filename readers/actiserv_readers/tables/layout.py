"""Where a table's numbers begin, how they are separated, and what the columns are called."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import accumulate, zip_longest

from actiserv_readers.limits import MOST_COLUMNS
from actiserv_readers.tables.cells import DELIMITERS, decimal_mark, is_number, split_cells
from actiserv_readers.tables.text import decode
from actiserv_readers.units import unit_named

_LINES_SEARCHED = 400
_ROWS_SAMPLED = 8
_NO_NAME = re.compile(r"nan|n/?a|null|none|[+-]?inf(inity)?|#.*[!?]|[^a-z]*|\d.*\d:\d\d.*", re.I)


@dataclass(frozen=True)
class Layout:
    delimiter: str
    decimal: str
    preamble: str
    names: tuple[str, ...]  # one for each column; all empty where there is no header
    skip_bytes: int
    sample: list[list[str]]  # a few rows from here and there, as wide as `names`

    @property
    def has_header(self) -> bool:
        return any(self.names)


def find_layout(head: bytes) -> Layout | None:
    """None where the text holds no rows of numbers."""
    raw_lines = head[: 1 << 17].splitlines(keepends=True)[:_LINES_SEARCHED]
    if len(head) > 1 << 17:
        del raw_lines[-1:]
    lines = [decode(line).strip("\r\n") for line in raw_lines]
    filled = [line for line in lines if re.search(r"\d", line)]
    late = filled[len(filled) // 2 :]
    sampled = [*late[:: len(late) // _ROWS_SAMPLED + 1], *late[-2:]]
    delimiter = _delimiter(sampled)
    rows = [split_cells(line, delimiter) for line in sampled]
    counts = [_count_numbers(row) for row in rows]
    if (needed := min(3, max(counts, default=0))) < 2:
        return None
    rows = [row for row, count in zip(rows, counts, strict=True) if count >= needed]
    width = sorted(map(len, rows))[len(rows) // 2]
    if width > MOST_COLUMNS:
        return None

    above: list[list[str]] = []
    for line in lines:
        cells = split_cells(line.lstrip("#% "), delimiter)
        if _count_numbers(cells) >= needed and not _numbers_the_columns(cells):
            break
        above.append(cells)
    names, title_lines, data_line = _header(above, rows[0])
    return Layout(
        delimiter,
        decimal_mark([cell for row in rows for cell in row]),
        "\n".join(lines[:title_lines]),
        tuple(_padded(names, width)),
        sum(map(len, raw_lines[:data_line])),
        [_padded(row, width) for row in rows],
    )


def _delimiter(lines: list[str]) -> str:
    present = [mark for mark in DELIMITERS if any(mark in line for line in lines)] or [","]
    if len(present) == 1:
        return present[0]
    numbers = {
        mark: sum(_count_numbers(split_cells(line, mark)) for line in lines) for mark in present
    }
    if any(numbers.get(mark, 0) >= 3 * len(lines) for mark in "\t;|"):
        numbers.pop(" ", None)  # It may group thousands.
    return max(numbers, key=numbers.__getitem__)


def _count_numbers(cells: list[str]) -> int:
    return sum(map(is_number, filter(None, cells[:200])))


def _numbers_the_columns(cells: list[str]) -> bool:
    """As pandas heads a table that has no names."""
    filled = list(filter(None, cells))
    return filled == [str(column) for column in range(len(filled))]


def _header(above: list[list[str]], row: list[str]) -> tuple[list[str], int, int]:
    """The names, the number of lines before them, and the line where the data start."""
    needed = min(3, sum(map(bool, row)))
    candidates = [number for number, cells in enumerate(above) if any(cells)][-6:]
    for number in reversed(candidates):
        if len({cell for cell in above[number] if _is_name(cell)}) < needed:
            continue
        names, data_line = above[number], number + 1
        if len(set(filter(None, names))) < sum(map(bool, names)) and number:
            names = _with_groups(names, above[number - 1])
        if data_line < len(above) and any(map(unit_named, above[data_line])):
            pairs = zip_longest(names, above[data_line], fillvalue="")
            names = [f"{name} ({unit.strip('()[]')})" if unit else name for name, unit in pairs]
            data_line += 1
        if len(row) == len(names) + 1 and row[-1] and _leads_unnamed(row[0]):
            names = ["", *names]
        return names, number, data_line
    return [], len(above), len(above)


def _is_name(cell: str) -> bool:
    return (
        not (_NO_NAME.fullmatch(cell) and cell.isascii())
        and not is_number(cell)
        and not unit_named(cell)
    )


def _with_groups(names: list[str], groups: list[str]) -> list[str]:
    """`x,y,z,x,y,z` takes its meaning from the merged cells above it."""
    spread: Iterable[str] = accumulate(_padded(groups, len(names)), lambda left, cell: cell or left)
    return [f"{group} {name}".strip() for group, name in zip(spread, names, strict=True)]


def _leads_unnamed(cell: str) -> bool:
    """R's row numbers, or a date that a space parts from its time."""
    return re.fullmatch(r"\d{1,4}|\d+[-/.]\d+[-/.]\d+", cell) is not None


def _padded(cells: list[str], width: int) -> list[str]:
    return (cells + [""] * width)[:width]
