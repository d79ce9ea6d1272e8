"""How much is stored about a wearer. A table is counted by having a column `wearer_id`."""

from functools import cache
from typing import Any

from sqlalchemy import (
    JSON,
    Connection,
    LargeBinary,
    Select,
    String,
    Table,
    Text,
    bindparam,
    cast,
    func,
    select,
)

from actiserv_server.storage.schema import metadata

_ROW_BYTES = 100


def counted_tables() -> list[Table]:
    return [table for table in metadata.sorted_tables if "wearer_id" in table.columns]


def stored_bytes(connection: Connection, wearer_id: str) -> int:
    """Before any compression. Neither database reads a blob to tell its length."""
    asked = {"wearer": wearer_id}
    return sum(int(connection.scalar(_size(table), asked) or 0) for table in counted_tables())


@cache
def _size(table: Table) -> Select[Any]:
    lengths = [
        func.length(column if isinstance(column.type, LargeBinary) else cast(column, Text))
        for column in table.columns
        if isinstance(column.type, LargeBinary | JSON | String)
    ]
    row_bytes = sum((func.coalesce(length, 0) for length in lengths), start=_ROW_BYTES)
    return select(func.sum(row_bytes)).where(table.c.wearer_id == bindparam("wearer"))
