import numpy as np

from actiserv import Recognizer
from rig.pockets import RATE_HZ, real
from rig.service import refusal


def ask(device, samples):
    signal = {"samples": samples.tolist(), "time_s": (np.arange(len(samples)) / RATE_HZ).tolist()}
    return device.send("POST", "/phone/recognitions", {"signal": signal})


def test_live_answers_are_the_sdks_with_the_release_in_force_and_nothing_is_kept(service, device):
    samples = np.vstack([real("w04", one, 6, after_s=40) for one in ("standing", "walking")])
    stored = service.count("recordings"), service.count("timeline_blocks")
    answer = ask(device, samples).json()
    results = Recognizer(device.model()).push(samples, rate_hz=RATE_HZ)
    assert answer["model"] == device.model().name
    assert [(window["activity"], window["reliability"]) for window in answer["windows"]] == [
        (result.activity, result.reliability) for result in results
    ]
    assert (results[0].activity, results[-1].activity) == ("standing", "walking")
    assert (service.count("recordings"), service.count("timeline_blocks")) == stored


def test_too_little_gets_no_answer_and_too_much_or_too_few_axes_a_refusal(device):
    samples = real("w04", "walking", 62)
    assert ask(device, samples[:100]).json()["windows"] == []
    assert refusal(ask(device, samples)) == (413, "too_large")
    assert refusal(ask(device, samples[:500, :3])) == (422, "wrong_sensors")


def test_the_activities_that_the_model_knows_are_offered_first(device):
    choices = device("GET", "/phone/activities")
    known = sorted(device.model().activities)
    assert [choice["name"] for choice in choices if choice["known"]] == known
    assert [choice["name"] for choice in choices[: len(known)]] == known
    assert len({choice["colour"] for choice in choices}) == len(choices)
