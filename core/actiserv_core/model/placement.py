"""Whether the device is on a leg, remembered from the last walk, and the posture that this tells.

At rest a pocket looks much like a wrist or a bag. A walk tells them apart, and shows which way is
up while the leg is upright. The device's tilt from there is the thigh's, whatever its axes, until
it is seen to have left the leg.
"""

from array import array
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from actiserv_core.arrays import Ints
from actiserv_core.model.fixed import BIT

# Sitting down looks like being handled for up to four windows, and must not use up the trust.
_LARGEST_CHANGE, _TRUSTED, _SUREST = 2 * BIT, 6 * BIT, 16 * BIT
# The tilt's cosines, in Q14.
_STANDING = range(13_894, 1 << 15)  # up to 32 degrees
_SITTING = range(-5604, 12_551)  # from 110 to 40 degrees

Placement: TypeAlias = "array[int]"
"""What is remembered, laid out as in C: the trust in a leg, in Q8 bits, and up when upright."""


class Clues(NamedTuple):
    """For each window, the log odds of a leg in Q8 bits, and the direction of up in Q14."""

    on_leg: Ints
    up: Ints


def unknown_placement() -> Placement:
    return array("h", [0, 0, 0, 0])


def is_unknown(placement: Placement) -> bool:
    """With no trust left, the next walk finds the upright afresh."""
    return not placement[0]


def name_postures(
    placement: Placement, scores: Ints, clues: Clues, activities: Sequence[str]
) -> None:
    """Give `still`'s score to the posture that is told. It updates `placement` and `scores`."""
    if "still" not in activities:
        return
    trust, *upright = placement
    for row, on_leg, up in zip(scores, clues.on_leg.tolist(), clues.up.tolist(), strict=True):
        if walks := activities[row.argmax()] == "walking":
            before = upright if trust else up
            upright = [was + (now - was >> 2) for was, now in zip(before, up, strict=True)]
        # Only a walk finds a leg. Anything else can confirm one, or lose it.
        if walks or trust >= _TRUSTED:
            change = min(max(on_leg, -_LARGEST_CHANGE), _LARGEST_CHANGE)
            trust = min(max(trust + change, 0), _SUREST)
        if trust >= _TRUSTED and (posture := _posture(upright, up)) in activities:
            pair = [activities.index("still"), activities.index(posture)]
            row[pair] = sorted(row[pair])
    placement[:] = array("h", [trust, *upright])


def _posture(upright: list[int], up: list[int]) -> str:
    cosine = sum(one * other for one, other in zip(upright, up, strict=True)) >> 14
    return "standing" if cosine in _STANDING else "sitting" if cosine in _SITTING else "still"
