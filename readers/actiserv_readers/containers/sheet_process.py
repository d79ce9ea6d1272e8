"""A program that takes a workbook on its input, and prints its sheets as CSV in a JSON object.

The library lays each sheet out densely and can loop on a damaged file, and neither can be stopped
from Python. So it runs here, under the system's limits. Importing the package would slow the start.
"""

import csv
import io
import json
import sys
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, time

_LONGEST_CELL = 300


def main(most_bytes: int, most_cpu_s: int) -> None:
    from python_calamine import CalamineWorkbook

    if sys.platform != "win32":
        import resource

        limits = {
            resource.RLIMIT_CORE: 0,
            resource.RLIMIT_CPU: most_cpu_s,
            resource.RLIMIT_AS: most_bytes,
        }
        for kind, most in limits.items():
            with suppress(ValueError, OSError):  # It is lower already, or this system has none.
                resource.setrlimit(kind, (most, most))
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    sheets = map(workbook.get_sheet_by_name, workbook.sheet_names)
    json.dump({one.name: _as_csv(one.iter_rows()) for one in sheets if one.height}, sys.stdout)


def _as_csv(rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows(map(_cell, row) for row in rows)
    return text.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, float):
        return int(value) if value.is_integer() else value
    if isinstance(value, datetime | time):
        return value.isoformat(timespec="milliseconds")
    if isinstance(value, date):  # Midnight comes back as a bare date.
        return f"{value}T00:00:00.000"
    return " ".join(value[:_LONGEST_CELL].split()) if isinstance(value, str) else value


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
