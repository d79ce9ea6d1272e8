"""Markdown tables, and their places on the docs page."""

import re
from collections.abc import Sequence
from typing import NamedTuple


class Table(NamedTuple):
    """On the page it stands between `<!-- NAME -->` and `<!-- end -->`."""

    name: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str | float | None]]

    def markdown(self) -> str:
        lines = [self.columns, ["---"] + ["---:"] * (len(self.columns) - 1), *self.rows]
        return "".join(f"| {' | '.join(map(_cell, line))} |\n" for line in lines)


def with_table(page: str, table: Table) -> str:
    place = re.compile(rf"(<!-- {table.name} -->\n).*?(<!-- end -->)", re.DOTALL)
    if not place.search(page):
        raise LookupError(f"The page has no place for the table {table.name}.")
    return place.sub(lambda found: f"{found[1]}{table.markdown()}{found[2]}", page)


def _cell(value: str | float | None) -> str:
    if value is None:
        return ""
    return f"{value:.1f}" if isinstance(value, float) else str(value)
