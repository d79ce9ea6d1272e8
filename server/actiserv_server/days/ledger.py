"""A day's bouts as they are stored, each with the revision in which it last changed.

A row for each bout would take more room than the timeline itself. A bout is known by its first
hop. One that is no more stays with a length of 0, so that the feed can say so.
"""

import json
import zlib
from collections.abc import Iterable
from typing import Literal, NamedTuple, TypeAlias

from actiserv_core.day.bouts import FIRST_ACTIVITY, UNKNOWN, UNWORN, Bouts

State: TypeAlias = Literal["activity", "unknown", "unworn"]

_STATES: dict[int, State] = {UNKNOWN: "unknown", UNWORN: "unworn"}


class Entry(NamedTuple):
    hop: int
    hops: int
    state: State
    activity: str | None
    steps: int
    offset_min: int
    end_offset_min: int
    revision: int = 0


def entries_of(bouts: Bouts) -> list[Entry]:
    names = [None] * FIRST_ACTIVITY + list(bouts.names)
    return [
        Entry(hop, hops, _STATES.get(state, "activity"), names[state], *rest)
        for hop, hops, state, *rest in bouts.rows.tolist()
    ]


def present(entries: Iterable[Entry]) -> list[Entry]:
    return [entry for entry in entries if entry.hops]


def differ(old: Iterable[Entry], new: list[Entry]) -> bool:
    return [entry[:-1] for entry in present(old)] != [entry[:-1] for entry in new]


def revised(old: list[Entry], new: list[Entry], revision: int) -> list[Entry]:
    revisions = {entry[:-1]: entry.revision for entry in old}
    standing = {entry.hop for entry in new if entry.activity}
    gone = [e._replace(hops=0, steps=0) for e in old if e.activity and e.hop not in standing]
    entries = sorted([*new, *gone], key=lambda entry: entry[:2])
    return [entry._replace(revision=revisions.get(entry[:-1], revision)) for entry in entries]


def pack(entries: list[Entry]) -> bytes:
    """Columns of JSON, in which a bout's start counts from the end of the one before."""
    ends = [0, *(entry.hop + entry.hops for entry in entries)]
    rows = [(entry.hop - end, *entry[1:]) for entry, end in zip(entries, ends, strict=False)]
    return zlib.compress(json.dumps(list(zip(*rows, strict=True)), separators=(",", ":")).encode())


def unpack(data: bytes) -> list[Entry]:
    entries, end = [], 0
    for pause, hops, *rest in zip(*json.loads(zlib.decompress(data)), strict=True):
        entries.append(Entry(end + pause, hops, *rest))
        end += pause + hops
    return entries
