"""Which activities the shared sets have."""

from dataclasses import replace

import pytest

from actiserv import Model
from actiserv_learning.examples import Examples
from actiserv_learning.narrowing import narrowed
from actiserv_learning.population import train_candidate
from actiserv_learning.settings import Settings
from actiserv_workers import global_trainer
from rig.motion import COMMON
from rig.service import refusal

pytestmark = pytest.mark.usefixtures("brief_training")


def choose(service, activities):
    service.admin("PUT", "/recognised", {"activities": activities})
    service.settle()
    return set(service.join().model().activities)


def test_an_operator_narrows_the_starter_and_widens_it_again(empty):
    assert choose(empty, ["walking", "still", "other"]) == {"walking", "still", "other"}
    assert choose(empty, None) == set(Model.starter().activities)


def test_an_operator_keeps_the_starters_activities_beside_a_studys(empty):
    for number in range(2):
        empty.import_wearer(number, [*COMMON, "rowing"], axes=3)
    chosen = {"walking", "rowing", "cycling", "sitting"}
    assert choose(empty, sorted(chosen)) == chosen


def test_a_choice_of_one_activity_or_of_an_unknown_one_is_refused(common):
    for activities, code in (
        (["walking"], "bad_choice"),
        (["walking", "waking"], "unknown_activity"),
    ):
        assert refusal(common.admin.send("PUT", "/recognised", {"activities": activities})) == (
            422,
            code,
        )


def test_a_base_that_would_lose_an_activity_does_not_replace_the_one_in_force(trained, monkeypatch):
    def forgetful(*arguments, **options):
        found = train_candidate(*arguments, **options)
        nothing = Examples.empty(found.model.sensors)
        kept = set(found.model.activities) - {"running"}
        return replace(found, model=narrowed(found.model, kept, nothing, Settings(), None))

    base = trained.base()
    monkeypatch.setattr(global_trainer, "train_candidate", forgetful)
    trained.import_wearer(3)
    trained.settle()
    assert trained.base() == base
    assert "for running" in trained.admin.items("/jobs")[0]["result"]["accel+gyro"]["kept"]
