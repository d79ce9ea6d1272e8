from itertools import groupby

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from actiserv import Model, Recognizer
from actiserv_core.model.fixed import BIT
from actiserv_core.model.placement import Clues, name_postures, unknown_placement
from rig.postures import in_a_pocket, walk_stand_sit

NAMES = ("other", "sitting", "standing", "still", "walking")
LEG, ELSEWHERE = 9, -9
WALK = [("walking", LEG, 0)] * 10


def scored(windows, names=NAMES, turn=None):
    """Each window is what the modules say, the bits for a leg, and the tilt in degrees."""
    said, bits, degrees = zip(*windows, strict=True)
    scores = 4 * BIT * np.equal.outer(said, names).astype(int)
    up = Rotation.from_rotvec(np.outer(degrees, [1, 0, 0]), degrees=True).apply([0, 16383, 0])
    up = turn.apply(up) if turn else up
    clues = Clues(BIT * np.array(bits), up.astype(int))
    name_postures(unknown_placement(), scores, clues, names)
    return scores


def last(windows, names=NAMES, turn=None):
    return names[scored(windows, names, turn)[-1].argmax()]


@pytest.mark.parametrize(
    ("degrees", "posture"),
    [(0, "standing"), (-30, "standing"), (36, "still"), (45, "sitting"), (-105, "sitting")]
    + [(degrees, "still") for degrees in (115, 180)],
)
def test_the_tilt_from_the_last_walk_names_a_posture_whatever_the_axes(degrees, posture):
    for turn in Rotation.from_quat(np.random.default_rng(0).standard_normal((5, 4))):
        assert last([*WALK, ("still", 0, degrees)], turn=turn) == posture


@pytest.mark.parametrize(
    "before",
    [
        [("still", LEG, 0)] * 20,
        [("walking", ELSEWHERE, 0)] * 10,
        WALK[:2],
        WALK + [("other", ELSEWHERE, 80)] * 6 + [("still", LEG, 80)] * 20,
        WALK + [("walking", ELSEWHERE, 0)] * 6,
    ],
    ids=["no walk", "a wrist's walk", "two windows", "taken out", "walked on in the hand"],
)
def test_without_a_walk_on_the_leg_rest_is_still(before):
    assert last([*before, ("still", LEG, 80)]) == "still"


def test_sitting_down_and_fidgeting_do_not_lose_the_leg():
    fidget = [("other", ELSEWHERE, 80)] * 4 + [("still", 1, 80)] * 10
    assert last(WALK + fidget * 20) == "sitting"


def test_a_phone_that_is_put_back_the_other_way_up_is_learnt_again():
    assert last(WALK + [("walking", LEG, 180)] * 12 + [("still", 0, 180)]) == "standing"


def test_a_posture_that_the_set_has_been_taught_stands():
    assert last([*WALK, ("sitting", LEG, 0)]) == "sitting"


def test_a_posture_that_the_set_has_dropped_is_not_named():
    assert last([*WALK, ("still", 0, 0)], ("sitting", "still", "walking")) == "still"
    assert last([*WALK, ("other", 0, 80)], ("other", "sitting", "walking")) == "other"


@given(
    st.lists(st.tuples(st.sampled_from(NAMES), st.integers(-9, 9), st.integers(0, 180)), min_size=1)
)
def test_only_still_ever_changes_and_only_into_a_posture(windows):
    windows = WALK + windows
    for (said, _, _), scores in zip(windows, scored(windows), strict=True):
        answer = NAMES[scores.argmax()]
        assert answer == said or (said == "still" and answer in ("sitting", "standing"))


def said(recognizer, samples):
    """The runs of three windows or more."""
    answers = [result.activity for result in recognizer.push(samples, rate_hz=50)]
    return [name for name, run in groupby(answers) if len(list(run)) >= 3]


def test_the_placement_outlasts_a_new_release_and_not_a_reset():
    recognizer, seated = Recognizer(), in_a_pocket("sitting", 20)
    assert said(recognizer, walk_stand_sit()) == ["walking", "standing", "sitting"]
    recognizer.use(Model.starter("accel"))
    assert said(recognizer, seated) == ["sitting"]
    recognizer.reset()
    assert said(recognizer, seated) == ["still"]


def test_format_1_differs_in_nothing_but_the_postures():
    earlier = Model.from_bytes(Model.starter().in_format(1).to_bytes())
    assert (Model.starter().format, earlier.format) == (2, 1)
    now, then = (
        [result.window_activity for result in Recognizer(model).push(walk_stand_sit(), rate_hz=50)]
        for model in (Model.starter(), earlier)
    )
    assert ["still" if name in ("sitting", "standing") else name for name in now] == then != now
