"""A plan carried out: the chosen channels as one stream of rows, mended, scaled and aligned."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import tzinfo
from functools import cached_property, partial

import numpy as np

from actiserv_core.errors import InputError
from actiserv_readers.findings import Findings
from actiserv_readers.sensors.channels import Channel
from actiserv_readers.tables.table import Table
from actiserv_readers.timing.align import Follower
from actiserv_readers.timing.batches import sort_batches
from actiserv_readers.timing.blocks import Block, share
from actiserv_readers.timing.cadence import Cadence, drop_repeats, measure_cadence, spread_bunches
from actiserv_readers.timing.continuity import (
    DISORDER_S,
    Calendar,
    drop_strays,
    put_in_order,
    undo_restarts,
)
from actiserv_readers.timing.stretches import drop_idle, drop_slow

_MOST_ROWS_REVERSED = 5_000_000


@dataclass(frozen=True, eq=False)
class Feed:
    channel: Channel
    quantity: str
    scale: float
    largest: float  # after scaling
    zeros_are_missing: bool = False
    zero: float = 0.0  # before scaling
    lead_s: float = 0.0  # of its clock, over the acceleration's

    @property
    def pass_key(self) -> tuple[object, ...]:
        """Feeds on one clock of one table share a single pass over it."""
        clock = self.channel.timebase.clock
        return self.channel.triple.table, clock.numbers, clock.texts

    @property
    def is_even(self) -> bool:
        """Whether its times are counted from a rate, and so say nothing of how rows arrived."""
        return self.channel.triple.table.is_log or not self.channel.timebase.clock.is_stamped

    @cached_property
    def cadence(self) -> Cadence:
        head = Block(self.channel.timebase.head_s, self.channel.triple.head)
        return measure_cadence(head, stamped=not self.is_even)


class Stream:
    """Rows of acceleration, then rotation if there is any, on the acceleration's clock."""

    def __init__(
        self, feeds: list[Feed], zone: tzinfo | None, findings: Findings, *, glance: bool = False
    ) -> None:
        """A `glance` gives its first rows at once, and does not wait for late batches."""
        self.feeds, self._zone, self._findings, self._glance = feeds, zone, findings, glance
        self.rows = 0  # so far, with those that are idle or slow
        self.calendar = self._calendar(feeds[0].channel)

    def __iter__(self) -> Iterator[Block]:
        idle_s = self.feeds[0].channel.app.idle_s
        yield from drop_idle(drop_slow(self._aligned(), self._findings), idle_s, self._findings)
        left_out = Counter[str]()
        for feed in self.feeds:  # Sensors that share a table have each counted the same rows.
            left_out |= feed.channel.triple.table.left_out
        for cause, count in left_out.items():
            self._findings.count(cause, count)

    def _aligned(self) -> Iterator[Block]:
        leader, *others = self._readings()
        followers = [Follower(blocks) for blocks in others]
        for block in leader:
            if not block:
                for follower in followers:
                    follower.skip_to(block.silent_until_s)
                continue
            parts, lacking = [block.values], np.zeros(len(block), bool)
            for feed, follower in zip(self.feeds[1:], followers, strict=True):
                values = follower.at(block.time_s)
                lacking |= (missing := np.isnan(values[0]))
                self._findings.count(
                    f"Rows left out for want of {feed.quantity} near their time",
                    np.count_nonzero(missing),
                )
                if feed.quantity == "gravity":
                    parts[0] = parts[0] + values
                else:
                    parts.append(values)
            joined = block.with_values(np.concatenate(parts) if len(parts) > 1 else parts[0])
            if joined := joined.where(~lacking):
                self.rows += len(joined)
                yield joined

    def _readings(self) -> list[Iterator[Block]]:
        groups: dict[tuple[object, ...], list[Feed]] = defaultdict(list)
        for feed in self.feeds:
            groups[feed.pass_key].append(feed)
        readings = {}
        for group in groups.values():
            copies = share(self._in_order(group), len(group))
            for place, (feed, copy) in enumerate(zip(group, copies, strict=True)):
                blocks = self._scaled(copy, feed, slice(3 * place, 3 * place + 3))
                blocks = drop_repeats(blocks, feed.cadence, self._findings)
                readings[feed] = spread_bunches(blocks, feed.cadence, self._findings)
        return [readings[feed] for feed in self.feeds]

    def _in_order(self, group: list[Feed]) -> Iterator[Block]:
        channel, findings = group[0].channel, self._findings
        calendar = self.calendar if self.feeds[0] in group else self._calendar(channel)
        blocks = calendar.mend(drop_strays(_oldest_first(group, findings), findings))
        if group[0].is_even or self._glance:
            return put_in_order(undo_restarts(blocks, findings, DISORDER_S), findings)
        table = channel.triple.table
        ordered = sort_batches(
            blocks,
            findings,
            step_s=group[0].cadence.step_s,
            dated=channel.timebase.clock.base != "elapsed" or table.is_joined,
            on_clash=partial(_refuse_if_joined, table),
        )
        return undo_restarts(ordered, findings, 0)

    def _calendar(self, channel: Channel) -> Calendar:
        clock = channel.timebase.clock
        is_local = clock.base in ("local", "time_of_day") and channel.app.follows_summer_time
        zone = (clock.zone or self._zone) if is_local and clock.base == "local" else None
        return Calendar(self._findings, clock.period_s, is_local, zone)

    def _scaled(self, blocks: Iterator[Block], feed: Feed, axes: slice) -> Iterator[Block]:
        largest = feed.largest / abs(feed.scale) + abs(feed.zero)
        for block in blocks:
            kept = block.with_values(values := block.values[axes])
            if not -largest <= values.min() <= values.max() <= largest:
                kept = kept.where(np.all((values <= largest) & (values >= -largest), axis=0))
            if feed.zeros_are_missing and (zeros := kept.values[0] == 0).any():
                kept = kept.where(~(zeros & (kept.values[1] == 0) & (kept.values[2] == 0)))
            self._findings.count(
                f"Rows whose {feed.quantity} is missing or impossible, and left out",
                len(block) - len(kept),
            )
            if not kept:
                yield Block.empty(3, silent_until_s=block.time_s[-1])
                continue
            if feed.zero:
                kept = kept.with_values(kept.values - feed.zero)
            yield kept if feed.scale == 1 else kept.with_values(kept.values * feed.scale)


def _refuse_if_joined(table: Table) -> None:
    if table.is_joined:
        raise InputError(
            f"{table.name} and the files beside it have different readings at the same times, so "
            "they are several recordings. Name one of them.",
            code="several_recordings",
        )


def _oldest_first(feeds: list[Feed], findings: Findings) -> Iterator[Block]:
    blocks = _rows_as_written(feeds, findings)
    steps_s = np.diff(feeds[0].channel.timebase.head_s)
    if (steps_s < 0).sum() <= 10 * (steps_s > 0).sum():
        return blocks
    held: list[Block] = []
    for block in blocks:
        held.append(block[::-1])
        if sum(map(len, held)) > _MOST_ROWS_REVERSED:
            name = feeds[0].channel.triple.table.name
            raise InputError(f"{name} runs backwards in time. Sort it by time.", code="bad_time")
    return reversed(held)


def _rows_as_written(feeds: list[Feed], findings: Findings) -> Iterator[Block]:
    table, clock = feeds[0].channel.triple.table, feeds[0].channel.timebase.clock
    axes = [column for feed in feeds for column in feed.channel.triple.columns]
    rows, last_s = 0, math.nan
    for columns in table.blocks([*axes, *clock.numbers], clock.texts):
        time_s = clock.seconds(columns, rows, last_s)
        block = Block(time_s, np.stack([columns[column] for column in axes]))
        if not clock.is_stamped:  # An empty row is no sample, and takes no time.
            filled = ~np.all(np.isnan(block.values), axis=0)
            block = Block(time_s[: filled.sum()], block.where(filled).values)
        elif block and not block.steps_within(-math.inf, math.inf):
            block = block.where(~(np.isnan(time_s) & np.isnan(block.values).all(axis=0)))
        findings.count("Lines with no sample, passed over", len(time_s) - len(block))
        if block:
            rows += len(block)
            known_s = block.time_s[-1:] if block.time_s[-1] < math.inf else block.time_s
            last_s = next(iter(known_s[np.isfinite(known_s)][-1:]), last_s)
            yield Block(block.time_s - feeds[0].lead_s, block.values) if feeds[0].lead_s else block
