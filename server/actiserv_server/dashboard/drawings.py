"""SVG, drawn from numbers. No text goes into it, so it needs no escaping and can be stretched."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Self

import numpy as np
import segno
from markupsafe import Markup

from actiserv import Recording
from actiserv_core.arrays import Bools, Floats, Ints
from actiserv_core.palette import NO_ACTIVITY
from actiserv_core.signal.grid import LONGEST_GAP_S
from actiserv_core.signal.recording import Span

_WIDTH = 900
_LANE = 100
_INK = "#6b778c"
# Stillness should look still, not be magnified until its noise fills the lane.
_LEAST_RANGE_MS2 = 12.0
_LEAST_SPREAD = 1e-4


@dataclass(frozen=True)
class Curve:
    points: str
    """Of a polyline, in a box of 100 by 100."""
    labels: list[str]
    """Evenly spaced, from the box's top to its bottom."""


@dataclass(frozen=True)
class _Trace:
    """The extremes of each column of a picture, so that a single jolt still shows in an hour."""

    time_s: Floats
    x: Ints
    bottom: Floats
    top: Floats
    after_gap: Bools

    @classmethod
    def of(cls, time_s: Floats, lanes: Floats, start_s: float, end_s: float) -> Self:
        columns = np.floor((time_s - start_s) / (end_s - start_s) * _WIDTH).astype(np.int64)
        firsts = np.flatnonzero(np.diff(columns, prepend=columns[0] - 1))
        low, high = np.minimum.reduceat(lanes, firsts), np.maximum.reduceat(lanes, firsts)
        least, most = low.min(axis=0), high.max(axis=0)
        scale = 0.92 * _LANE / max(float((most - least).max()), _LEAST_RANGE_MS2)
        centres = _LANE * (np.arange(lanes.shape[1]) + 0.5)
        bottom, top = (centres - (edge - (least + most) / 2) * scale for edge in (low, high))
        after_gap = np.diff(time_s, prepend=-np.inf)[firsts] > LONGEST_GAP_S
        return cls(time_s[firsts], columns[firsts], bottom, top, after_gap)

    def steps(self, rows: range) -> str:
        return "".join(
            f"{'M' if row == rows[0] or self.after_gap[row] else 'L'}"
            f"{self.x[row]} {self.bottom[row, lane]:.0f}V{self.top[row, lane]:.0f}"
            for lane in range(self.top.shape[1])
            for row in rows
        )


def magnitude_plot(recording: Recording, spans: Iterable[Span], colours: Mapping[str, str]) -> str:
    """The magnitude of acceleration, in the colours of its labels."""
    magnitude = np.linalg.norm(recording.samples[:, :3], axis=1, keepdims=True)
    trace = _Trace.of(recording.time_s, magnitude, 0, recording.time_s[-1])
    paths, start = [], 0
    for colour, run in groupby(_colour_at(trace.time_s, spans, colours)):
        stop = start + len(list(run))
        paths.append(_line(trace.steps(range(max(start - 1, 0), stop)), colour))
        start = stop
    return _stretchy(_LANE, paths)


def axes_plot(recording: Recording, start_s: float, end_s: float) -> str:
    """Acceleration between two times, in a lane for each axis."""
    first, last = recording.time_s.searchsorted([start_s, end_s])
    # With one more sample on each side, the line reaches the picture's edges.
    shown = slice(max(first - 1, 0), last + 1)
    trace = _Trace.of(recording.time_s[shown], recording.samples[shown, :3], start_s, end_s)
    return _stretchy(3 * _LANE, [_line(trace.steps(range(len(trace.x))), _INK)])


def span_strip(spans: Iterable[Span], end_s: float, colours: Mapping[str, str]) -> str:
    scale = _WIDTH / end_s
    blocks = (
        f'<rect x="{span.start_s * scale:.2f}" width="{(span.end_s - span.start_s) * scale:.2f}" '
        f'height="1" fill="{colours.get(span.activity, NO_ACTIVITY)}"/>'
        for span in spans
    )
    return _stretchy(1, ['<g shape-rendering="crispEdges">', *blocks, "</g>"])


def cleared_cells(mask: Bools) -> str:
    """A path over a grid of one unit for each bit."""
    return "".join(f"M{x} {y}h1v1h-1z" for y, x in np.argwhere(~mask))


def ticks(low: float, high: float) -> list[float]:
    """Round numbers, evenly spaced, from `low` or just under it to `high` or just over it."""
    if high - low < _LEAST_SPREAD:
        low, high = low - _LEAST_SPREAD, high + _LEAST_SPREAD
    least = (high - low) / 4
    power = 10.0 ** math.floor(math.log10(least))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)
    return [step * n for n in range(math.floor(low / step), math.ceil(high / step) + 1)]


def curve_of(values: Sequence[float]) -> Curve:
    scale = ticks(min(values), max(values))
    down = 100 * (scale[-1] - np.array(values)) / (scale[-1] - scale[0])
    across = np.linspace(0, 100, len(values))
    decimals = max(math.ceil(-math.log10(1.01 * (scale[1] - scale[0]))), 0)
    return Curve(
        points=" ".join(f"{x:.1f},{y:.1f}" for x, y in zip(across, down, strict=True)),
        labels=[f"{tick:.{decimals}f}" for tick in reversed(scale)],
    )


def qr_code(link: str) -> Markup:
    code = segno.make_qr(link, error="m")
    return Markup(code.svg_inline(omitsize=True, light="#fff", svgclass=None, lineclass=None))


def _colour_at(time_s: Floats, spans: Iterable[Span], colours: Mapping[str, str]) -> list[str]:
    found = np.full(len(time_s), NO_ACTIVITY)
    for span in spans:
        start, stop = time_s.searchsorted([span.start_s, span.end_s])
        found[start:stop] = colours.get(span.activity, NO_ACTIVITY)
    return list(found)


def _line(steps: str, colour: str) -> str:
    return (
        f'<path d="{steps}" stroke="{colour}" fill="none" stroke-width="1.25" '
        'stroke-linejoin="round" vector-effect="non-scaling-stroke"/>'
    )


def _stretchy(height: int, shapes: Iterable[str]) -> str:
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {height}" '
        f'preserveAspectRatio="none">{"".join(shapes)}</svg>'
    )
