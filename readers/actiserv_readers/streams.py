"""The chosen channels as one stream of rows: parsed, mended, aligned and scaled."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import tzinfo

import numpy as np

from actiserv_core.arrays import Floats
from actiserv_core.errors import InputError
from actiserv_readers.findings import Findings
from actiserv_readers.sensors.channels import Channel
from actiserv_readers.timing.align import Follower
from actiserv_readers.timing.blocks import Block, share
from actiserv_readers.timing.cadence import Cadence, drop_repeats, measure_cadence, spread_bunches
from actiserv_readers.timing.continuity import Jumps, drop_strays, put_in_order

# Beyond any worn sensor's range: a marker for "no value", or a damaged line.
HARDEST_MS2 = 2_000.0
FASTEST_RAD_S = 150.0
_MOST_ROWS_REVERSED = 5_000_000


@dataclass(frozen=True, eq=False)
class Feed:
    channel: Channel
    quantity: str
    scale: float
    largest: float  # after scaling
    zeros_are_missing: bool = False

    @property
    def cadence(self) -> Cadence:
        timebase = self.channel.timebase
        stamped = bool(timebase.clock.numbers or timebase.clock.texts)
        return measure_cadence(Block(timebase.head_s, self.channel.triple.head), stamped=stamped)


class Stream:
    """Rows of acceleration, then rotation if there is any, on the acceleration's clock."""

    def __init__(self, feeds: list[Feed], zone: tzinfo | None, findings: Findings) -> None:
        self.feeds, self._zone, self._findings = feeds, zone, findings
        self.jumps = self._jumps(feeds[0].channel)

    def __iter__(self) -> Iterator[Block]:
        leader, *others = self._readings()
        followers = [Follower(blocks) for blocks in others]
        for block in leader:
            if not block:
                for follower in followers:
                    follower.skip_to(block.silent_until_s)
                continue
            parts = [block.values]
            for feed, follower in zip(self.feeds[1:], followers, strict=True):
                values = follower.at(block.time_s)
                lacking = np.count_nonzero(np.isnan(values[0]))
                self._findings.count(
                    f"Rows left out for want of {feed.quantity} near their time", lacking
                )
                if feed.quantity == "gravity":
                    parts[0] = parts[0] + values
                else:
                    parts.append(values)
            joined = Block(block.time_s, np.concatenate(parts) if others else parts[0])
            if joined := joined.where(~np.isnan(joined.values[0] + joined.values[-1])):
                yield joined

    def _readings(self) -> list[Iterator[Block]]:
        """Feeds on one clock of one table share a single pass over it."""
        groups: dict[tuple[object, ...], list[Feed]] = {}
        for feed in self.feeds:
            clock = feed.channel.timebase.clock
            groups.setdefault((feed.channel.triple.table, clock.numbers, clock.texts), []).append(
                feed
            )
        readings = {}
        for group in groups.values():
            jumps = self.jumps if self.feeds[0] in group else self._jumps(group[0].channel)
            rows = put_in_order(
                jumps.mend(drop_strays(_rows(group), self._findings)), self._findings
            )
            for place, (feed, copy) in enumerate(zip(group, share(rows, len(group)), strict=True)):
                blocks = self._scaled(copy, feed, slice(3 * place, 3 * place + 3))
                cadence = feed.cadence
                readings[feed] = spread_bunches(
                    drop_repeats(blocks, cadence, self._findings), cadence
                )
        return [readings[feed] for feed in self.feeds]

    def _jumps(self, channel: Channel) -> Jumps:
        clock = channel.timebase.clock
        is_local = clock.base in ("local", "time_of_day") and channel.app.follows_summer_time
        zone = self._zone if is_local and clock.base == "local" else None
        return Jumps(self._findings, clock.period_s, is_local, zone)

    def _scaled(self, blocks: Iterator[Block], feed: Feed, axes: slice) -> Iterator[Block]:
        for block in blocks:
            values = block.values[axes]
            largest = feed.largest / abs(feed.scale)
            sound = np.all((values <= largest) & (values >= -largest), axis=0)
            if feed.zeros_are_missing:
                sound &= (values != 0).any(axis=0)
            kept = Block(block.time_s, values).where(sound)
            self._findings.count(
                f"Rows whose {feed.quantity} is missing or impossible, and left out",
                len(block) - len(kept),
            )
            if not kept:
                yield Block.empty(3, silent_until_s=block.time_s[-1])
            else:
                yield kept if feed.scale == 1 else Block(kept.time_s, kept.values * feed.scale)


def _rows(feeds: list[Feed]) -> Iterator[Block]:
    timebase = feeds[0].channel.timebase
    blocks = _rows_as_written(feeds)
    steps_s = np.diff(timebase.head_s)
    if (steps_s < 0).sum() <= 10 * (steps_s > 0).sum():
        return blocks
    held: list[Block] = []
    for block in blocks:  # The newest row comes first.
        held.append(block[::-1])
        if sum(map(len, held)) > _MOST_ROWS_REVERSED:
            name = feeds[0].channel.triple.table.file.name
            raise InputError(f"{name} runs backwards in time. Sort it by time.", code="bad_time")
    return reversed(held)


def _rows_as_written(feeds: list[Feed]) -> Iterator[Block]:
    table, clock = feeds[0].channel.triple.table, feeds[0].channel.timebase.clock
    axes = [column for feed in feeds for column in feed.channel.triple.columns]
    rows = 0
    for columns in table.blocks([*axes, *clock.numbers], clock.texts):
        values: Floats = np.stack([columns[column] for column in axes])
        block = Block(clock.seconds(columns, rows), values)
        if (timeless := np.isnan(block.time_s)).any():
            block = block.where(~(timeless & np.isnan(values).all(axis=0)))
        elif not (clock.numbers or clock.texts):  # An empty row is no sample, and takes no time.
            filled = ~np.all(np.isnan(values), axis=0)
            block = Block(block.time_s[: filled.sum()], block.where(filled).values)
        rows += len(block)
        yield block
