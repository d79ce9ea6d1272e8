"""Where a table's numbers begin, how they are separated, and what the columns are called."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise, zip_longest
from typing import TypeVar

from actiserv_readers.containers.text import decode
from actiserv_readers.limits import MOST_COLUMNS
from actiserv_readers.tables.cells import (
    DELIMITERS,
    decimal_mark,
    is_number,
    join_quoted,
    split_cells,
    to_number,
)
from actiserv_readers.units import names_axes, unit_named

Row = TypeVar("Row")

SAMPLE_ROWS = 200

_LINES_SEARCHED = 400
_ROWS_SAMPLED = 8
_NO_NAME = re.compile(r"nan|n/?a|null|none|[+-]?inf(inity)?|#.*[!?]|[^a-z]*|\d.*\d:\d\d.*", re.I)
_DATED = re.compile(r"\d{4}-\d\d-\d\d[ T]\d\d:")


@dataclass(frozen=True)
class Layout:
    names: tuple[str, ...]  # one for each column; all empty where there is no header
    # Split only when they are needed, since a recording may have thousands of parts.
    first_rows: Callable[[], list[list[str]]] = list
    preamble: str = ""  # what stands above them, but for the header
    delimiter: str = ","
    decimal: str = "."  # empty where the first rows have only whole numbers
    skip_bytes: int = 0

    @property
    def has_header(self) -> bool:
        return any(self.names)

    @cached_property
    def rows(self) -> list[list[str]]:
        """The first ones, as wide as `names`."""
        return self.first_rows()

    @cached_property
    def sample(self) -> list[list[str]]:
        """A few of the rows, leaving out remarks among them."""
        rows = _few(self.rows)
        needed = min(3, max(map(_count_numbers, rows), default=0))
        return [row for row in rows if _count_numbers(row) >= needed]

    @cached_property
    def declared(self) -> str:
        """The preamble, and a line for each column with one value, such as a rate or a platform."""
        columns = zip(self.names, zip(*self.rows, strict=True), strict=False)
        same = (f"{name}: {cells[0][:60]}" for name, cells in columns if len(set(cells)) == 1)
        return "\n".join([self.preamble, *same])

    def cells(self, column: int) -> list[str]:
        """A few of a column's cells that are not empty."""
        return _few([row[column] for row in self.rows if row[column]])


def find_layout(head: bytes) -> Layout | None:
    """None where the text has neither rows of numbers nor a header that names three axes."""
    raw_lines = join_quoted(head[: 1 << 17].splitlines(keepends=True)[:_LINES_SEARCHED])
    if len(head) > 1 << 17:
        del raw_lines[-1:]
    lines = [decode(line).strip("\r\n") for line in raw_lines]
    sampled = _few([line for line in lines if re.search(r"\d", line)])
    delimiter = _delimiter(sampled)
    rows = [split_cells(line, delimiter) for line in sampled]
    counts = [_count_numbers(row) for row in rows]
    if (needed := min(3, max(counts, default=0))) < 3 or sum(count > 2 for count in counts) < 2:
        bare = _bare_header(lines, raw_lines)  # Such few numbers may be those of a title.
        if needed < 2 or (bare and not bare.rows):
            return bare
    rows = [row for row, count in zip(rows, counts, strict=True) if count >= needed]
    width = sorted(map(len, rows))[len(rows) // 2]
    if width > MOST_COLUMNS:
        return None

    declared, count = _start_and_rate(lines, delimiter)
    lines[:count] = [""] * count
    above: list[list[str]] = []
    for line in lines:
        cells = split_cells(line.lstrip("#% "), delimiter)
        is_row = _count_numbers(cells) >= needed and not line.startswith(("#", "%", "//"))
        if is_row and not _numbers_the_columns(cells):
            break
        above.append(cells)
    names, name_line, data_line = _header(above, rows[0])
    preamble = declared or "\n".join([*lines[:name_line], *lines[data_line : len(above)]])
    cells = [cell for row in rows for cell in row]
    has_decimals = any(is_number(cell) and re.search("[.,]", cell) for cell in cells)
    while data_line < len(above) and lines[data_line][:1] in "#%":
        data_line += 1
    return Layout(
        tuple(_padded(names, width)),
        _later_split(lines[len(above) :], delimiter, width),
        preamble,
        delimiter,
        decimal_mark(cells) if has_decimals else "",
        sum(map(len, raw_lines[:data_line])),
    )


def _later_split(lines: list[str], delimiter: str, width: int) -> Callable[[], list[list[str]]]:
    text = "\n".join(lines[:SAMPLE_ROWS])

    def split() -> list[list[str]]:
        rows = (split_cells(line, delimiter) for line in text.split("\n"))
        return [_padded(row, width) for row in rows if any(row)]

    return split


def _few(rows: list[Row]) -> list[Row]:
    """From the later half, which no title reaches."""
    late = rows[len(rows) // 2 :]
    return [*late[:: len(late) // _ROWS_SAMPLED + 1], *late[-2:]]


def _bare_header(lines: list[str], raw_lines: list[bytes]) -> Layout | None:
    """Values may begin further down; if they never do, the refusal can name the columns."""
    for number, line in enumerate(lines):
        for delimiter in DELIMITERS:
            if len(line) < 5000 and names_axes(names := split_cells(line, delimiter)):
                return Layout(
                    tuple(names),
                    _later_split(lines[number + 1 :], delimiter, len(names)),
                    "\n".join(lines[:number]),
                    delimiter,
                    decimal="",
                    skip_bytes=sum(map(len, raw_lines[: number + 1])),
                )
    return None


def _start_and_rate(lines: list[str], delimiter: str) -> tuple[str, int]:
    """Wristbands give the start in one row and the rate in the next, once or for each axis.

    Gives the two in words, and the number of lines that they end.
    """
    rows = enumerate((set(split_cells(line, delimiter)) - {""} for line in lines[:12]), start=1)
    for (_, first), (count, second) in pairwise(row for row in rows if row[1]):
        if len(first) == len(second) == 1:
            start, rate = min(first), to_number(min(second))
            since_1970 = to_number(start)
            is_start = 1e9 < since_1970 < 4e9 or 1e12 < since_1970 < 4e12 or _DATED.match(start)
            if is_start and 1 <= rate < 20_000:
                start = f"{since_1970:.3f}".removesuffix(".000") if since_1970 > 0 else start
                return f"start: {start}\nrate: {rate:g} Hz", count
        elif _count_numbers(list(first)) > 1:
            break
    return "", 0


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
    filled = [number for number, cells in enumerate(above) if any(cells)]
    # Remarks may follow the header, and have words enough to pass for one.
    with_axes = [number for number in filled if len(above[number]) >= len(row) - 1]
    with_axes = [number for number in with_axes if names_axes(above[number])]
    for number in reversed(with_axes or filled[-6:]):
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
