"""A made-up week for a newcomer, so that the dashboard has days to show."""

from collections.abc import Iterator
from datetime import datetime, time, timedelta

import numpy as np

from actiserv import Model
from actiserv.transport import Connection
from actiserv_core.arrays import Ints
from actiserv_core.day.measures import ONE_G
from actiserv_core.day.track import HOP_MS, HOPS_PER_DAY
from actiserv_core.day.tracking import classify_and_measure
from actiserv_core.signal.windows import cut_windows
from actiserv_core.wire.timeline import MOST_WINDOWS
from actiserv_learning.evaluation.newcomers import Newcomer

DAYS = 7
HOW = (
    "The days are made up. Each repeats what a newcomer's own model said of their later visits, "
    "in random bouts from morning to night, and has the device lying still in between."
)

_HOUR = HOPS_PER_DAY / 24
# No model has seen it, so it is marked unknown.
_LYING_STILL = np.array([[0, 0, 1, 0, 0, 0, 0, ONE_G, 5, 0, 0]])


def share_week(api: Connection, model: Model, newcomer: Newcomer, seed: int) -> None:
    rng, stock = np.random.default_rng(seed), list(_stock(model, newcomer))
    said = {"model": model.name, "activities": model.activities, "contexts": model.contexts}
    now = datetime.now().astimezone()
    for back in range(DAYS if stock else 0):
        midnight = datetime.combine(now.date() - timedelta(days=back), time()).astimezone()
        offset_min = (midnight.utcoffset() or timedelta()) // timedelta(minutes=1)
        where = {"utc_offset_min": offset_min, "gravity": model.sensors != "linear"}
        windows = _day(stock, rng)[: (now - midnight) // timedelta(milliseconds=HOP_MS)]
        windows[:, 0] = HOP_MS * np.arange(len(windows))
        for first in range(0, len(windows), MOST_WINDOWS):
            part = {"windows": windows[first : first + MOST_WINDOWS].tolist()}
            part |= said | where | {"start_ms": round(midnight.timestamp() * 1000) - HOP_MS}
            api.request("PUT", f"/v1/timelines/day-{back}-{first}", json=part)


def _stock(model: Model, newcomer: Newcomer) -> Iterator[Ints]:
    """The windows of each labelled activity of each later visit."""
    for visit in newcomer.later:
        truth = cut_windows(visit.recording).labels(visit.spans)
        if activities := sorted(set(truth) - {""}):
            windows = classify_and_measure(model, [visit.recording]).windows(0)
            yield from (windows[truth == activity] for activity in activities)


def _day(stock: list[Ints], rng: np.random.Generator) -> Ints:
    def lasting(windows: Ints, hours: float) -> Ints:
        return np.resize(windows, (round(hours * _HOUR), windows.shape[1]))

    parts, bedtime_h = [lasting(_LYING_STILL, rng.uniform(5.5, 7.5))], rng.uniform(22.5, 24)
    while sum(map(len, parts)) < bedtime_h * _HOUR:
        if rng.random() < 0.01:
            parts.append(lasting(_LYING_STILL, rng.uniform(1.2, 5)))
        else:
            parts.append(lasting(stock[rng.integers(len(stock))], rng.uniform(0.1, 0.6)))
    return np.concatenate([*parts, lasting(_LYING_STILL, 2)])[:HOPS_PER_DAY]
