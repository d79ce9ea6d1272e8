"""What any registered family must do."""

import subprocess
import sys
import zlib
from functools import cache

import numpy as np
import pytest

from actiserv import InputError, Model, ModelError
from actiserv_core.families import DEFAULT_FAMILY, FAMILIES
from actiserv_core.model.decisions import Decider
from actiserv_core.signal.grid import PROFILES
from actiserv_learning.checks import check
from actiserv_learning.examples import Examples
from actiserv_learning.families import family_named
from rig.generated import annotated, generated, trained_on

every_family = pytest.mark.parametrize("family", FAMILIES)
the_papers = pytest.mark.parametrize("family", sorted(set(FAMILIES) - {DEFAULT_FAMILY}))

BARE_DEVICE = """
import sys
sys.modules.update(dict.fromkeys(["sklearn", "scipy", "deap", "actiserv_workers"]))
import numpy as np
from actiserv import Recognizer
for path in sys.argv[1:]:
    print(Recognizer.load(path).push(np.tile([1, 3, 9.3, 0, 0, 0], (200, 1)), rate_hz=50)[0].model)
"""


@cache
def model_of(family):
    return trained_on(generated(), family)


def strangers():
    return generated(wearers=(7, 8))


@every_family
def test_it_recognises_other_wearers_and_the_same_seed_gives_the_same_bytes(family):
    assert check(model_of(family), strangers()).accuracy > 0.95
    assert trained_on(generated(), family).to_bytes() == model_of(family).to_bytes()


@every_family
def test_answers_do_not_depend_on_how_windows_are_batched(family):
    windows = np.random.default_rng(0).permutation(strangers().windows)[:20]
    one_by_one = Decider(model_of(family))
    singly = np.concatenate([one_by_one(window[None]).scores for window in windows])
    assert np.array_equal(singly, Decider(model_of(family))(windows).scores)


def test_every_family_runs_without_the_trainers_libraries(tmp_path):
    for family in FAMILIES:
        model_of(family).save(tmp_path / family)
    command = [sys.executable, "-c", BARE_DEVICE, *FAMILIES]
    names = subprocess.check_output(command, cwd=tmp_path, text=True).split()
    assert names == [model_of(family).name for family in FAMILIES]


@the_papers
def test_a_changed_model_with_a_good_checksum_is_refused_or_still_answers(family):
    rng, whole = np.random.default_rng(0), model_of(family).set_bytes
    windows = np.concatenate([strangers().windows[:1], np.full((1, 128, 6), -32768, np.int16)])
    answered = 0
    for _ in range(150):
        body = bytearray(whole[:-4])
        for place in rng.integers(12, len(body), 1 + len(body) // 2000):
            body[place] = rng.choice([0, 127, 255, rng.integers(256)])
        try:
            model = Model.from_bytes(body + zlib.crc32(body).to_bytes(4, "little"))
        except ModelError:
            continue
        assert 0 <= Decider(model)(windows).reliability.min() <= 1 << 15
        answered += 1
    assert answered > 10


@the_papers
@pytest.mark.parametrize("sensors", PROFILES[1:])
def test_it_trains_for_fewer_sensors_on_a_few_selected_features(family, sensors):
    model = trained_on(generated(seconds=10).as_profile(sensors), family, max_features=3)
    assert check(model, strangers().as_profile(sensors)).accuracy > 0.9
    reads = next(
        getattr(model.classifier, part)
        for part in ("inputs", "ranges", "standardise")
        if hasattr(model.classifier, part)
    )
    assert len(set(reads.columns.tolist())) == 3


@the_papers
@pytest.mark.parametrize("seconds", [(2.6, 2.6), (2.6, 8), (8, 8)])
def test_one_wearer_with_a_sensor_that_never_changes_is_enough(family, seconds):
    examples = Examples.concat(
        [
            annotated(np.tile(gravity, (round(50 * length), 1)), activity)
            for activity, gravity, length in zip(
                ("flat", "upright"), ([0, 0, 9.8], [0, 9.8, 0]), seconds, strict=True
            )
        ]
    )
    assert check(trained_on(examples, family), examples).accuracy == pytest.approx(1)


@the_papers
def test_activities_that_look_exactly_alike_still_give_a_set(family):
    flat = np.tile([0, 0, 9.8], (400, 1))
    examples = Examples.concat([annotated(flat, "asleep"), annotated(flat, "awake")])
    assert check(trained_on(examples, family), examples).accuracy == pytest.approx(0.5)


def test_an_unknown_family_lists_the_known_ones():
    with pytest.raises(InputError, match=f"Known families: {', '.join(FAMILIES)}"):
        family_named("lstm")
