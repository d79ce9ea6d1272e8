"""What the starter should answer to a window, given its source's word for it."""

import numpy as np

from actiserv_core.arrays import Bools, Floats, Names
from actiserv_core.signal.recording import OTHER
from actiserv_learning.contexts import STILL
from actiserv_learning.starter.corpus import Bout

POSTURES = ("lying", "sitting", "standing")
STAIRS = ("downstairs", "upstairs")
RIDES = ("cycling", "vehicle")
GAITS = ("walking", "running", *STAIRS)

LEG_PLACEMENTS = ("pocket", "thigh")

# An arm moves on stairs much as it does on the level.
_STAIRS_AT_THE_WRIST = 0.6
# Too few ever to beat `still`: one window cannot tell a posture. They give a wearer's set a start.
_POSTURES_BY_NAME = 0.15
_CHORE_MS2, _RESTLESS_MS2 = 0.7, 1.5


def kind_of(bout: Bout) -> str:
    """A gait, a ride, `still` for any rest, or `other`."""
    if bout.activity in (*POSTURES, STILL, "unworn"):
        return STILL
    return bout.activity if bout.activity in (*GAITS, *RIDES, "stairs") else OTHER


def draw_labels(
    kind: Names, said: Names, placement: Names, motion_ms2: Floats, rng: np.random.Generator
) -> Names:
    """Where a window could go either way, chance decides, and the set learns the odds."""

    def chance(share: float | Floats) -> Bools:
        return rng.random(len(kind)) < share

    labels = np.where(kind == "stairs", rng.choice(STAIRS, len(kind)), kind)
    gentle = np.isin(labels, STAIRS) & (placement == "wrist") & ~chance(_STAIRS_AT_THE_WRIST)
    labels = np.where(gentle, "walking", labels)
    named = np.isin(said, POSTURES) & chance(_POSTURES_BY_NAME)
    labels = np.where(named, said, np.where(kind == OTHER, STILL, labels))
    # Chores have their pauses, and rests their fidgeting.
    edge_ms2 = np.where(kind == OTHER, _CHORE_MS2, _RESTLESS_MS2)
    moving = chance(motion_ms2**4 / (motion_ms2**4 + edge_ms2**4))
    return np.where(np.isin(labels, [STILL, *POSTURES]) & moving, OTHER, labels)
