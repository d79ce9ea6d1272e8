"""How much a file may ask of the reader. Each is far above what real exports need."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from actiserv_core.errors import InputError

MOST_MEMBERS = 100_000
MOST_PARTS = 12_000  # of one recording: a file a minute for a week
MOST_TABLES = 200  # of one recording, once its parts are joined
MOST_TAGS = 32  # sensors or devices that share a table
LONGEST_LINE_BYTES = 100_000
MOST_COLUMNS = 2_000
MOST_JUNK_LINES = 100_000
MOST_LABELS = 200_000

# Beyond any worn sensor's range: a marker for "no value", or a damaged line.
HARDEST_MS2 = 2_000.0
FASTEST_RAD_S = 150.0

# Text from a sensor packs about 4 to 1, and a logger asleep for days about 50 to 1.
LARGEST_EXPANSION = 250
FREE_EXPANSION_BYTES = 64 << 20

# Workbooks, labels and single JSON or CBOR objects cannot be streamed.
LARGEST_WHOLE_BYTES = 64 << 20
WORKBOOK_MEMORY_BYTES = 1 << 30

# Parsed, each value of a document costs up to a hundred bytes, and in CBOR it may take only one.
MOST_JSON_VALUES = 5_000_000
LARGEST_CBOR_BYTES = 8 << 20
DEEPEST_DOCUMENT = 16

# A logger's header, and one page or packet of its samples.
LARGEST_HEADER_BYTES = 1 << 16
# Parquet is read a row group at a time.
LARGEST_ROW_GROUP_BYTES = 1 << 30

_deadline_s: ContextVar[float | None] = ContextVar("deadline_s", default=None)


def largest_unpacked_bytes(packed_bytes: int) -> int:
    return max(FREE_EXPANSION_BYTES, LARGEST_EXPANSION * packed_bytes)


def workbook_cpu_s(size_bytes: int) -> int:
    return 3 + 2 * (size_bytes >> 20)


@contextmanager
def time_limit(cpu_s: float) -> Iterator[None]:
    """For a service, which reads what others send. A busy machine does not shorten it."""
    token = _deadline_s.set(time.thread_time() + cpu_s)
    try:
        yield
    finally:
        _deadline_s.reset(token)


def has_time_limit() -> bool:
    return _deadline_s.get() is not None


def require_time_left(name: str) -> None:
    if (deadline_s := _deadline_s.get()) is not None and time.thread_time() > deadline_s:
        raise InputError(
            f"{name} takes far longer to read than a recording of its size. If it is one, use "
            "`actiserv import`.",
            code="too_large",
        )
