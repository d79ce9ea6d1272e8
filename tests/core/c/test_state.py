"""Taking models and masks, and starting again, in the middle of a stream."""

import numpy as np
import pytest

from actiserv import Model, Recognizer
from actiserv_core.model.fixed import ONE
from actiserv_core.signal.grid import from_counts, to_counts
from rig.device.models import masked, random_model
from rig.device.reference import assert_same
from rig.device.script import Script
from rig.motion import motion

COUNTS = to_counts(np.concatenate([motion("walking", 21), motion("sitting", 21)]))


def test_models_and_masks_take_over_between_windows_as_in_the_sdk(replay):
    rng = np.random.default_rng(0)
    first, second = Model.starter(), random_model(rng, "accel", activities=5)
    mask, other_mask = (masked(first, rng).mask_bytes for _ in range(2))
    recognizer, script = Recognizer(first), Script().start(first)
    steps = [
        lambda: None,
        lambda: (recognizer.apply_mask(mask), script.apply_mask(mask)),
        lambda: (recognizer.apply_mask(other_mask), script.apply_mask(other_mask)),
        lambda: (recognizer.remove_mask(), script.remove_mask()),
        lambda: (recognizer.reset(), script.reset()),
        lambda: (recognizer.use(second), script.load(second.to_bytes())),
        lambda: (recognizer.use(first), script.load(first.to_bytes())),
    ]
    expected = []
    for step, counts in zip(steps, np.split(COUNTS, len(steps)), strict=True):
        step()
        script.push(counts)
        results = recognizer.push(from_counts(counts), rate_hz=50)
        number = recognizer.model.activities.index
        expected.append([(number(r.activity), r.reliability * ONE, r.unknown) for r in results])
    decided = [given.decisions for given in replay(script) if hasattr(given, "decisions")]
    assert [list(zip(d.live, d.reliability, d.unknown, strict=True)) for d in decided] == expected


def test_a_refusal_changes_nothing(replay):
    rng = np.random.default_rng(0)
    model = masked(Model.starter(), rng)
    script = Script().start(model).push(COUNTS[:1000])
    script.load(Model.starter("linear").to_bytes()).load(model.to_bytes()[:-1]).load(b"")
    script.apply_mask(masked(Model.starter("accel"), rng).mask_bytes).apply_mask(b"")
    _, _, *refusals, after, _, _, undisturbed = replay(
        script.push(COUNTS[1000:]).start(model).push(COUNTS[:1000]).push(COUNTS[1000:])
    )
    statuses = [refusal.status for refusal in refusals]
    assert statuses == ["wrong sensors", "damaged", "damaged", "wrong mask", "damaged"]
    for ours, theirs in zip(after.decisions, undisturbed.decisions, strict=True):
        np.testing.assert_array_equal(ours, theirs)


@pytest.mark.parametrize(
    ("device", "readable"),
    [("accel+gyro", {"accel+gyro", "accel"}), ("accel", {"accel"}), ("linear", {"linear"})],
)
def test_a_device_takes_only_models_that_its_sensors_can_feed(replay, device, readable):
    profiles, script = ["accel+gyro", "accel", "linear"], Script().init(device)
    for sensors in profiles:
        script.load(Model.starter(sensors).to_bytes())
    expected = ["ok" if sensors in readable else "wrong sensors" for sensors in profiles]
    assert [loaded.status for loaded in replay(script)] == expected


def test_samples_wait_for_the_first_model(replay):
    model = masked(Model.starter(), np.random.default_rng(0))
    script = Script().init(model.sensors).names().apply_mask(model.mask_bytes).remove_mask()
    script.push(COUNTS[:200]).load(model.to_bytes()).push(COUNTS[200:]).names()
    no_names, early_mask, before, _, after, names = replay(script)
    assert (no_names, early_mask.status, before) == ([("", "")] * 2, "wrong mask", None)
    assert_same(after, model, COUNTS[128:])
    assert names == [("", ""), *zip(model.activities, model.contexts, strict=True), ("", "")]
