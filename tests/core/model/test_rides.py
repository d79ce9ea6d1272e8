from dataclasses import replace
from itertools import groupby

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from actiserv import Model
from actiserv_core.model.fixed import BIT
from actiserv_core.model.header import MOST_ACTIVITIES, Header
from actiserv_core.model.rides import through_stops
from actiserv_core.model.timeline import smoothed
from actiserv_core.signal.grid import PROFILES
from actiserv_learning.headers import transitions_for
from rig.device.reference import in_numpy

NAMES = ("other", "sitting", "vehicle", "walking")
OTHER, SITTING, VEHICLE, WALKING = range(4)


def runs_of(answers):
    return [(int(answer), len(list(run))) for answer, run in groupby(answers)]


def ridden(*runs, gap_at=0):
    answers = np.repeat(*zip(*runs, strict=True))
    return runs_of(through_stops(answers, NAMES, np.isin(np.arange(len(answers)), [0, gap_at])))


def test_a_red_light_is_part_of_the_ride_and_the_wait_before_it_is_not():
    waits = (SITTING, 9), (VEHICLE, 40), (SITTING, 20), (OTHER, 5), (VEHICLE, 30), (SITTING, 9)
    assert ridden(*waits) == [(SITTING, 9), (VEHICLE, 95), (SITTING, 9)]


@pytest.mark.parametrize(
    "runs",
    [
        [(VEHICLE, 200), (SITTING, 94), (VEHICLE, 200)],
        [(VEHICLE, 200), (SITTING, 9), (WALKING, 3), (VEHICLE, 200)],
        [(VEHICLE, 10), (SITTING, 21), (VEHICLE, 10)],
    ],
    ids=["over two minutes", "changing buses", "two jolts"],
)
def test_what_is_no_stop_stays(runs):
    assert ridden(*runs) == runs


@pytest.mark.parametrize("gap_at", [40, 45, 50])
def test_nothing_is_assumed_across_a_gap(gap_at):
    runs = [(VEHICLE, 40), (SITTING, 10), (VEHICLE, 40)]
    assert ridden(*runs, gap_at=gap_at) == runs


@given(st.lists(st.tuples(st.integers(0, 3), st.integers(1, 120)), min_size=1, max_size=12))
def test_only_rest_between_two_rides_changes_and_it_becomes_the_ride(runs):
    before = np.repeat(*zip(*runs, strict=True))
    after = through_stops(before, NAMES, np.arange(len(before)) == 0)
    for row in np.flatnonzero(after != before):
        assert (before[row], after[row]) in [(OTHER, VEHICLE), (SITTING, VEHICLE)]
        assert VEHICLE in set(before[:row]) & set(before[row:])


@pytest.mark.parametrize("sensors", PROFILES)
def test_the_starter_rides_through_a_stop_and_a_studys_set_with_the_same_names_does_not(sensors):
    header = Model.starter(sensors).header
    said = np.repeat(
        [header.activities.index(name) for name in ("vehicle", "still", "vehicle")], 40
    )
    scores, first = 8 * BIT * np.eye(len(header.activities), dtype=int)[said], np.arange(120) == 0
    assert runs_of(smoothed(header, scores, first)) == [(said[0], 120)]
    plain = replace(header, transitions=transitions_for(header.activities, {}))
    assert runs_of(smoothed(plain, scores, first)) == runs_of(said)


def in_hindsight(*runs, header=None):
    """Each run is an activity, its windows, and the bits by which each speaks for it."""
    header = header or Model.starter().header
    names, lengths, bits = zip(*runs, strict=True)
    said = np.equal.outer(np.repeat(names, lengths), header.activities)
    scores = (said * np.repeat(bits, lengths)[:, None] * BIT).astype(int)
    first = np.arange(len(scores)) == 0
    path = smoothed(header, scores, first)
    with in_numpy():
        np.testing.assert_array_equal(smoothed(header, scores, first), path)
    return [(header.activities[answer], length) for answer, length in runs_of(path)]


def test_spells_too_weak_to_be_a_ride_alone_are_one_together():
    wait, spell, stop = ("still", 60, 4), ("vehicle", 20, 1), ("still", 15, 4)
    assert in_hindsight(wait, spell, wait) == [("still", 140)]
    ride = [spell, stop] * 4 + [spell]
    assert in_hindsight(wait, *ride, wait) == [("still", 60), ("vehicle", 160), ("still", 60)]


def test_a_recording_needs_a_little_more_evidence_to_begin_on_a_ride():
    for ride in "vehicle", "cycling":
        assert in_hindsight((ride, 3, 1), ("walking", 2, 1)) == [("walking", 5)]
        assert in_hindsight((ride, 6, 1), ("walking", 2, 1)) == [(ride, 8)]


@pytest.mark.parametrize("between", [("still", 120, 8), ("walking", 10, 8)])
def test_a_long_wait_or_a_walk_parts_two_rides(between):
    ride = ("vehicle", 40, 8)
    assert in_hindsight(ride, between, ride) == [ride[:2], between[:2], ride[:2]]


@pytest.mark.parametrize("rest", ["still", "desk"])
def test_the_largest_set_has_room_for_a_stop_if_it_knows_rest(rest):
    names = ("vehicle", rest, *map(str, range(MOST_ACTIVITIES - 2)))
    chain = transitions_for(names, {(name, "vehicle"): 0.005 for name in names})
    runs = ("vehicle", 20, 8), (rest, 20, 8), ("vehicle", 20, 8)
    found = in_hindsight(*runs, header=Header("accel", names, names, chain))
    assert len(found) == (1 if rest == "still" else 3)
