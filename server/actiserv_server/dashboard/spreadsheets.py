"""A list as a CSV download."""

import csv
import io
from collections.abc import Iterable, Sequence

from fastapi import Response

from actiserv_core.day.columns import as_text


def csv_bytes(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    text = io.StringIO()
    table = csv.writer(text)
    table.writerow(header)
    table.writerows([as_text(c) if isinstance(c, str) else c for c in row] for row in rows)
    # Without the byte order mark, Excel misreads every name that is not ASCII.
    return text.getvalue().encode("utf-8-sig")


def csv_file(name: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> Response:
    headers = {
        "Content-Disposition": f'attachment; filename="{name}.csv"',
        "Cache-Control": "no-store",
    }
    return Response(csv_bytes(header, rows), headers=headers, media_type="text/csv")
