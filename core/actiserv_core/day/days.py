"""A timeline, cut at the wearer's midnights and summed up."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import UTC, date, tzinfo
from typing import Any

import numpy as np

from actiserv_core.arrays import Bools, Floats
from actiserv_core.day import clock
from actiserv_core.day.bouts import UNKNOWN, UNWORN, Bouts, find_bouts
from actiserv_core.day.calibration import enmo_mg
from actiserv_core.day.track import EPOCH, HOP_MS, SOURCES, UNMEASURED, Rows, Track, pooled
from actiserv_core.day.wear import worn
from actiserv_core.errors import InputError

INTENSITY_MG = (40.0, 100.0, 400.0)
"""Where light, moderate and vigorous begin: GGIR's defaults, which are for adults' wrists."""
VALID_DAY_H = 16.0

_HOP_MIN = HOP_MS / 60_000
_INTENSITIES = ("inactive_min", "light_min", "moderate_min", "vigorous_min")
_PEAK_MINUTES = 30


@dataclass(frozen=True)
class Rules:
    """`renamed` gives an activity's present name, or None if its time counts as unknown."""

    intensity_mg: tuple[float, float, float] = INTENSITY_MG
    valid_day_h: float = VALID_DAY_H
    renamed: Mapping[str, str | None] = field(default_factory=dict)

    def __post_init__(self) -> None:
        light, moderate, vigorous = self.intensity_mg
        if not 0 < light < moderate < vigorous < np.inf:
            raise InputError(
                f"The intensities begin at {light:g}, {moderate:g} and {vigorous:g} mg. "
                "Give three rising numbers above 0, such as 40,100,400."
            )
        if not 0 <= self.valid_day_h <= 24:
            raise InputError(f"A valid day of {self.valid_day_h:g} hours cannot be. Give 0 to 24.")


@dataclass(frozen=True, eq=False)
class Day:
    """`totals` has the keys of `columns.COLUMNS`."""

    date: date
    totals: dict[str, Any]
    bouts: Bouts


def days_in(
    track: Track, rules: Rules, *, zone: tzinfo = UTC, only: Collection[date] | None = None
) -> Iterator[Day]:
    """Each date on which something was recorded. `zone` serves the rows that have no offset."""
    if not len(track):
        return
    track = pooled(track)
    track.rows["offset_min"] = clock.local_offsets_min(track.rows, zone)
    is_worn, numbers = (
        worn(track.rows),
        clock.day_numbers(track.rows["hop"], track.rows["offset_min"]),
    )
    for number in np.unique(numbers).tolist():
        if only is None or clock.date_of(number) in only:
            today = numbers == number
            yield _day(clock.date_of(number), track[today], is_worn[today], rules)


def _day(day: date, track: Track, is_worn: Bools, rules: Rules) -> Day:
    bouts, given = find_bouts(track, is_worn, rules.renamed), track.given()
    states, hops = bouts.rows["state"], bouts.rows["hops"]
    occurring = {name: states == state for state, name in bouts.activities()}
    worn_min = _minutes(hops[states != UNWORN].sum())
    totals = {
        "valid": worn_min >= 60 * rules.valid_day_h,
        "recorded_min": _minutes(len(track)),
        "worn_min": worn_min,
        "unknown_min": _minutes(hops[states == UNKNOWN].sum()),
        **_stepping(track.rows, is_worn),
        **_intensity(track, is_worn, rules),
        "minutes": {name: _minutes(hops[own].sum()) for name, own in occurring.items()},
        "bouts": {name: int(own.sum()) for name, own in occurring.items()},
        "models": sorted({answer.model for answer in given}),
        "sources": sorted({answer.source for answer in given}),
    }
    return Day(day, totals, bouts)


def _stepping(rows: Rows, is_worn: Bools) -> dict[str, float | None]:
    if (rows["spread"] == UNMEASURED).all():
        return dict.fromkeys(("steps", "cadence_spm", "peak30_spm"))
    hops, steps = rows["hop"] - rows["hop"][0] // EPOCH * EPOCH, rows["steps"] * is_worn
    by_epoch = np.bincount(hops // EPOCH, steps)
    # The first epochs of a walk hold the steps that were kept back, and the last is half empty.
    stepping = np.pad(by_epoch > 0, (2, 1))
    steady = by_epoch[stepping[:-3] & stepping[1:-2] & stepping[2:-1] & stepping[3:]]
    minutes = clock.minute_numbers(rows["hop"])
    busiest = np.sort(np.bincount(minutes - minutes[0], steps))[-_PEAK_MINUTES:]
    return {
        "steps": int(steps.sum()),
        "cadence_spm": _rounded(steady.mean() / (EPOCH * _HOP_MIN)) if len(steady) else None,
        "peak30_spm": _rounded(busiest.sum() / _PEAK_MINUTES),
    }


def _intensity(track: Track, is_worn: Bools, rules: Rules) -> dict[str, float | None]:
    measured = track.each([answer.gravity for answer in track.answers])
    measured &= track.rows["spread"] != UNMEASURED
    if not measured.any():
        return dict.fromkeys(("enmo_mg", *_INTENSITIES, "mvpa_min"))
    values_mg = _enmo_mg(track[measured])[is_worn[measured]]
    hops = np.bincount(np.searchsorted(rules.intensity_mg, values_mg, "right"), minlength=4)
    return {
        "enmo_mg": _rounded(values_mg.mean()) if len(values_mg) else None,
        **dict(zip(_INTENSITIES, map(_minutes, hops), strict=True)),
        "mvpa_min": _minutes(hops[2:].sum()),
    }


def _enmo_mg(track: Track) -> Floats:
    """Each source is another sensor, with errors of its own."""
    values_mg = np.zeros(len(track))
    sources = track.each([SOURCES.index(answer.source) for answer in track.answers])
    for source in np.unique(sources):
        values_mg[sources == source] = enmo_mg(track.rows[sources == source])
    return values_mg


def _minutes(hops: int) -> float:
    return round(int(hops) * _HOP_MIN, 2)


def _rounded(value: float | np.floating[Any]) -> float:
    return round(float(value), 1)
