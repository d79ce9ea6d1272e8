"""One recording, opened: what it is, how it will be read, and its samples in chunks."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path

import numpy as np

from actiserv_core.arrays import Floats
from actiserv_core.errors import InputError
from actiserv_core.signal.checks import require_usable
from actiserv_core.signal.grid import Profile
from actiserv_core.signal.recording import Recording
from actiserv_readers.containers.files import File
from actiserv_readers.containers.folders import list_folder, require_file_or_folder
from actiserv_readers.containers.unpack import companions, unpack, unpack_members
from actiserv_readers.extra import require_extra
from actiserv_readers.findings import Findings
from actiserv_readers.options import Options
from actiserv_readers.plan import Plan, make_plan
from actiserv_readers.streams import Stream
from actiserv_readers.timing.blocks import Block
from actiserv_readers.timing.timebase import find_anchor
from actiserv_readers.timing.wall import WallClock, offsets_at_local_s

_MOST_ROWS_RESERVED = 10_000_000


class Source:
    """Opening looks at samples of each table. `chunks` reads all of it, once."""

    def __init__(self, name: str, files: list[File], options: Options) -> None:
        self.name = name
        self.findings = Findings()
        with naming(name):
            self._plan: Plan = make_plan(name, files, options, self.findings)
        self._options = options
        self._stream = Stream(self._plan.feeds, options.zone, self.findings)
        self._first_s = 0.0

    @property
    def format(self) -> str:
        return self._plan.feeds[0].channel.app.format

    @property
    def sleeps(self) -> bool:
        return self._plan.feeds[0].channel.app.sleeps

    @property
    def gravity(self) -> bool:
        return self._plan.gravity

    @property
    def gyroscope(self) -> bool:
        return self._plan.feeds[-1].quantity == "rotation"

    @property
    def sensors(self) -> Profile:
        return "linear" if not self.gravity else "accel+gyro" if self.gyroscope else "accel"

    @property
    def share_read(self) -> float:
        return self._plan.feeds[0].channel.triple.table.share_read

    def chunks(self) -> Iterator[Recording]:
        """Times count from the first sample, to the microsecond."""
        first_s = None
        for block in self._blocks():
            time_s = (
                block.time_s + self._paused_s(block.time_s) if self._plan.starts_s else block.time_s
            )
            if first_s is None:
                first_s = self._first_s = float(time_s[0])
            yield Recording((time_s - first_s).round(6), block.values.T, self.gravity)
        if first_s is None:
            raise InputError(
                f"{self.name} has no row with a time and three usable values. Export it again.",
                code="no_samples",
            )

    def read(self, *, most_samples: float = math.inf) -> Recording:
        """Fills one array as it goes: joining the chunks at the end takes twice the memory."""
        columns, rows = np.empty((7 if self.gyroscope else 4, self._likely_rows())), 0
        for chunk in self.chunks():
            start, rows = rows, rows + len(chunk)
            self._require_few(most_samples)
            if rows > columns.shape[1]:
                filled, columns = columns[:, :start], np.empty((len(columns), 2 * rows))
                columns[:, :start] = filled
            columns[0, start:rows], columns[1:, start:rows] = chunk.time_s, chunk.samples.T
        self._require_few(most_samples)
        return Recording(columns[0, :rows], columns[1:, :rows].T, self.gravity)

    def require_usable(self, recording: Recording) -> None:
        """Refuse what `read` gave if it cannot be learnt from, naming what was left out."""
        try:
            require_usable(recording, name=self.name)
        except InputError as error:
            raise self.findings.explained(error) from None

    def wall_clock(self) -> WallClock:
        """Complete once the chunks have been read, since summer time may end in the last."""
        channel = self._plan.feeds[0].channel
        anchor = find_anchor(
            channel.triple.table, channel.timebase, channel.clocks.candidates, self._options
        )
        start_s, base = anchor.zero_s + self._first_s, anchor.base
        if self._plan.starts_s:
            experiment_s, system_s = self._plan.starts_s[0]
            start_s, base = self._first_s + system_s - experiment_s, "utc"
        own_zone = anchor.zone or self._plan.zone
        zone = self._options.zone or own_zone
        if base == "elapsed":
            return WallClock()
        if base == "utc":
            written = {} if self._options.zone else channel.timebase.clock.offsets_s
            return WallClock(
                start_s,
                None if written else zone,
                written,
                has_date=True,
                has_time=True,
                has_offset=True,
            )
        changes_s = self._stream.calendar.changes_s
        if base == "time_of_day" or not zone or changes_s:
            return WallClock(start_s, None, changes_s, has_date=base == "local", has_time=True)
        start_s -= offsets_at_local_s(start_s, own_zone or zone)[0]
        return WallClock(start_s, zone, has_date=True, has_time=True, has_offset=True)

    def _require_few(self, most_samples: float) -> None:
        if self._stream.rows > most_samples:
            raise InputError(
                f"{self.name} has over {most_samples:,} samples, the limit for an upload. "
                "Split it, or use `actiserv import`.",
                code="too_large",
            )

    def _likely_rows(self) -> int:
        """Rather too many, since memory that is never written costs nothing."""
        channel = self._plan.feeds[0].channel
        rows = 1.1 * len(channel.timebase.head_s) / channel.triple.table.head_share
        return min(round(rows), _MOST_ROWS_RESERVED)

    def _blocks(self) -> Iterator[Block]:
        with naming(self.name):
            yield from self._stream

    def _paused_s(self, time_s: Floats) -> Floats:
        """phyphox stops its clock during a pause; only its log of events shows for how long."""
        experiment_s, system_s = np.transpose(self._plan.starts_s)
        paused_s = np.maximum.accumulate(system_s - experiment_s) - (system_s[0] - experiment_s[0])
        found: Floats = paused_s[np.searchsorted(experiment_s[1:], time_s)]
        return found


@contextmanager
def naming(name: str) -> Iterator[None]:
    """A refusal of a member or a sheet also names what the user gave."""
    try:
        yield
    except InputError as error:
        if name in str(error):
            raise
        raise InputError(f"{name}: {error}", code=error.code) from error


def open_path(
    path: str | PathLike[str], options: Options | None = None, *, name: str | None = None
) -> Source:
    """`name` stands in for the name of a file that has been stored under another."""
    require_extra()
    path = Path(path)
    require_file_or_folder(path)
    if path.is_dir():
        name = path.resolve().name
        with naming(name):
            return Source(name, unpack_members(list_folder(path), name), options or Options())
    file = File.on_disk(path, name or path.name)
    with naming(file.name):
        files = unpack(file)
    beside = companions(path) if files == [file] and not name else []
    return Source(file.name, files + beside, options or Options())
