"""SVG, drawn from numbers. No text goes into it, so it needs no escaping and can be stretched."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np
import segno
from markupsafe import Markup

from actiserv import Recording
from actiserv_core.arrays import Bools, Floats
from actiserv_core.palette import NO_ACTIVITY
from actiserv_core.signal.grid import LONGEST_GAP_S
from actiserv_core.signal.recording import Span

_WIDTH = 900
_LANE = 100
# Stillness should look still, not be magnified until its noise fills the lane.
_LEAST_RANGE_MS2 = 12.0
_LEAST_SPREAD = 1e-4


@dataclass(frozen=True)
class Curve:
    points: str
    """Of a polyline, in a box of 100 by 100."""
    labels: list[str]
    """Evenly spaced, from the box's top to its bottom."""


def signal_plot(
    recording: Recording, spans: Iterable[Span], colours: Mapping[str, str], *, by_axis: bool
) -> str:
    """Acceleration in the colours of its labels: a lane for each axis, or one for its magnitude."""
    acceleration = recording.samples[:, :3]
    lanes = acceleration if by_axis else np.linalg.norm(acceleration, axis=1, keepdims=True)
    columns = (recording.time_s / recording.time_s[-1] * (_WIDTH - 1)).astype(int)
    firsts = np.flatnonzero(np.diff(columns, prepend=-1))
    low, high = np.minimum.reduceat(lanes, firsts), np.maximum.reduceat(lanes, firsts)
    middle = (low.min(axis=0) + high.max(axis=0)) / 2
    scale = 0.92 * _LANE / max(float((high.max(axis=0) - low.min(axis=0)).max()), _LEAST_RANGE_MS2)
    centres = _LANE * (np.arange(lanes.shape[1]) + 0.5)
    bottom, top = (np.rint(centres - (edge - middle) * scale).astype(int) for edge in (low, high))
    after_gap = np.diff(recording.time_s, prepend=-np.inf)[firsts] > LONGEST_GAP_S
    paths, start = [], 0
    for colour, run in groupby(_colour_at(recording.time_s[firsts], spans, colours)):
        stop = start + len(list(run))
        rows = range(max(start - 1, 0), stop)
        steps = (
            f"{'M' if row == rows[0] or after_gap[row] else 'L'}"
            f"{columns[firsts[row]]} {bottom[row, lane]}V{top[row, lane]}"
            for lane in range(lanes.shape[1])
            for row in rows
        )
        paths.append(_line("".join(steps), colour))
        start = stop
    return _stretchy(_LANE * lanes.shape[1], paths)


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
