"""A day put together from real wrists. No open recording of a whole day is at hand."""

from collections import defaultdict
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from actiserv_core.arrays import Floats
from actiserv_core.signal.grid import GRAVITY_MS2, RATE_HZ
from actiserv_readers.study import read_study

SHARED = Path(__file__).parents[3] / "shared"

_WAKING = {"sitting": 0.45, "standing": 0.3, "walking": 0.19, "upstairs": 0.03, "running": 0.03}
# Until each hour of the day, what the wearer does.
_PLAN = ((7, "asleep"), (13, "awake"), (16, "table"), (23, "awake"), (24, "asleep"))
_TABLE_NOISE_MS2 = 0.04


def wrist_pieces() -> dict[str, list[Floats]]:
    """The labelled spans of selfBACK's wrists, by activity."""
    study, pieces = read_study(SHARED / "corpus/selfback.zip"), defaultdict(list)
    for entry in study.entries:
        if "wrist" in entry.file:
            recording = study.load(entry)
            for span in entry.spans:
                end_s = min(span.end_s, recording.time_s[-1])
                time_s = np.arange(span.start_s, end_s, 1 / RATE_HZ)
                axes = [np.interp(time_s, recording.time_s, a) for a in recording.samples.T[:3]]
                pieces[span.activity].append(np.column_stack(axes))
    return pieces


def wrist_day(pieces: dict[str, list[Floats]], seed: int) -> Floats:
    """As a faultless sensor would have it: each posture is scaled to 1 g, and turned at random."""
    rng, parts, done = np.random.default_rng(seed), [], 0
    for until_h, doing in _PLAN:
        while (left := until_h * 3600 * RATE_HZ - done) > 0:
            if doing == "table":
                part = rng.normal([0, 0, GRAVITY_MS2], _TABLE_NOISE_MS2, (left, 3))
            else:
                waking = rng.choice(list(_WAKING), p=list(_WAKING.values()))
                activity = "lying" if doing == "asleep" else waking
                part = pieces[activity][rng.integers(len(pieces[activity]))]
                if activity in ("lying", "sitting", "standing"):
                    part = part * GRAVITY_MS2 / np.median(np.linalg.norm(part, axis=1))
                    part = Rotation.random(rng=rng).apply(part)
            parts.append(part[:left])
            done += len(parts[-1])
    return np.concatenate(parts)
