"""A logger's file as a table, so that it takes the same steps as any other."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace

import numpy as np

from actiserv_core.arrays import Floats, Ints
from actiserv_core.errors import InputError
from actiserv_readers.apps.app import App
from actiserv_readers.containers.files import File
from actiserv_readers.tables.layout import SAMPLE_ROWS, Layout
from actiserv_readers.tables.table import Columns, Table, as_texts
from actiserv_readers.timing.blocks import Block

# Gives seconds since 1970 on the device's clock, with g and then any deg/s. It counts what it
# has to leave out, by cause.
Decoder = Callable[[Counter[str]], Iterator[Block]]

_NAMES = (
    "time (s)",
    *(f"acceleration {axis} (g)" for axis in "xyz"),
    *(f"gyroscope {axis} (deg/s)" for axis in "xyz"),
)


class Log(Table):
    is_log = True

    def __init__(self, app: App, files: list[File], decode: Decoder, *, zone: str = "") -> None:
        """The first file holds the samples. `zone` is the clock's offset, such as +01:00."""
        self.app, self._decode = app, decode
        left_out = Counter[str]()
        if (first := next(filter(None, decode(left_out)), None)) is None or len(first) < 2:
            raise _no_samples(files[0], app, is_damaged=any(left_out.values()))
        super().__init__(files, Layout(_NAMES[: 1 + len(first.values)], preamble=f"GMT{zone}"))
        rows = np.r_[[first.time_s], first.values].T[:SAMPLE_ROWS].astype(str).tolist()
        self.layout = replace(self.layout, first_rows=rows.copy)

    @property
    def share_read(self) -> float:
        return self.files[0].share_read

    def blocks(self, numbers: Collection[int], texts: Collection[int] = ()) -> Iterator[Columns]:
        self.left_out = Counter()
        for block in filter(None, self._decode(self.left_out)):
            cells = [block.time_s, *block.values]
            yield {column: cells[column] for column in numbers} | {
                column: as_texts(map(str, cells[column].tolist())) for column in texts
            }


def twelve_bits(nibbles: Ints) -> Floats:
    """Signed numbers, each from three nibbles along the last axis, the highest first."""
    high, middle, low = np.moveaxis(nibbles, -1, 0).astype(np.int16)
    numbers: Floats = ((high << 12 | middle << 8 | low << 4) >> 4).astype(np.float64)
    return numbers


def counted_times_s(starts_s: Floats, counts: Ints, steps_s: Floats | float) -> Floats:
    """The samples' times, where only the first of each packet has one."""
    places = np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)
    steps_s = np.repeat(np.broadcast_to(steps_s, counts.shape), counts)
    time_s: Floats = np.repeat(starts_s, counts) + places * steps_s
    return time_s


def _no_samples(file: File, app: App, *, is_damaged: bool) -> InputError:
    if is_damaged:
        return InputError(
            f"{file.name} is damaged: none of its samples can be read. Download it from the "
            f"{app.title} logger again.",
            code="damaged_file",
        )
    return InputError(
        f"{file.name} has a header but no samples. Check that the {app.title} logger was set to "
        "record raw acceleration.",
        code="no_samples",
    )
