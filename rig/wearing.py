"""Days made to a plan, sent as a device sends what it has recognised."""

from datetime import timedelta

import numpy as np

from actiserv_core.signal.grid import HOP_S

_MOST_WINDOWS = 20_000
# Steps a window, and then the spread, ENMO and swing of acceleration, in counts.
_MOTIONS = {
    "walking": (2, 600, 330, 500),
    "running": (4, 1800, 1300, 1400),
    "cycling": (0, 400, 150, 250),
    "table": (0, 1, 0, 0),
}
_RESTING = (0, 60, 12, 20)


def wear(device, start, plan):
    """`plan` has pairs of an activity and minutes; also "unknown", "table" and "gap"."""
    said = {name: name for name, _ in plan} | dict.fromkeys(("unknown", "table", "gap"), "sitting")
    names, windows, hop = sorted(set(said.values())), [], 0
    for name, minutes in plan:
        count, (steps, *motion) = round(60 * minutes / HOP_S), _MOTIONS.get(name, _RESTING)
        answer = [names.index(said[name]), int(name == "unknown"), 30_000, steps]
        for number in range(hop, hop + count) if name != "gap" else ():
            tilt = 0 if name == "table" else int(300 * np.sin(number / 50))
            windows.append([round(1000 * HOP_S * number), *answer, tilt, 0, 2500, *motion])
        hop += count
    timeline = {
        "start_ms": round(1000 * start.timestamp()),
        "utc_offset_min": start.utcoffset() // timedelta(minutes=1),
        "model": "0123456789ab",
        "activities": names,
        "contexts": ["moving" if name in _MOTIONS else "still" for name in names],
        "gravity": True,
    }
    for first in range(0, len(windows), _MOST_WINDOWS):
        part = {"windows": windows[first : first + _MOST_WINDOWS]}
        device("PUT", f"/timelines/{timeline['start_ms']}-{first}", timeline | part)
