from itertools import combinations

import numpy as np

from actiserv_core.palette import NO_ACTIVITY, activity_colours

EVERYDAY = "walking running upstairs downstairs cycling vehicle standing sitting lying still other"
EXERCISES = [f"exercise {number}" for number in range(11)]

# Ottosson, A perceptual color space for image processing.
TO_CONES = np.array([[0.4122, 0.5363, 0.0514], [0.2119, 0.6807, 0.1074], [0.0883, 0.2817, 0.63]])
TO_OKLAB = np.array(
    [[0.2105, 0.7936, -0.0041], [1.978, -2.4286, 0.4506], [0.0259, 0.7828, -0.8087]]
)
JUST_NOTICEABLE = 0.02


def least_difference(colours):
    srgb = np.array([list(bytes.fromhex(colour[1:])) for colour in [*colours, NO_ACTIVITY]]) / 255
    linear = np.where(srgb <= 0.04045, srgb / 12.92, ((srgb + 0.055) / 1.055) ** 2.4)
    oklab = np.cbrt(linear @ TO_CONES.T) @ TO_OKLAB.T
    return min(np.linalg.norm(one - other) for one, other in combinations(oklab, 2))


def test_everyday_activities_and_as_many_again_are_easy_to_tell_apart():
    everyday = EVERYDAY.split()
    assert least_difference(activity_colours(everyday).values()) > 6 * JUST_NOTICEABLE
    assert least_difference(activity_colours(everyday + EXERCISES).values()) > 4 * JUST_NOTICEABLE


def test_a_colour_stays_when_activities_are_added():
    few = activity_colours([*EXERCISES[:5], "vehicle"])
    assert few.items() <= activity_colours([*few, *EXERCISES, *EVERYDAY.split()]).items()
    assert few["vehicle"] == activity_colours(["vehicle"])["vehicle"]
