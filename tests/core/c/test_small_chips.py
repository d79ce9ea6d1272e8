"""Flash, RAM and the same bits on a Cortex-M0+, a Cortex-M4 and an x86-64 built for size."""

import numpy as np
import pytest

from actiserv import Model, Recording
from actiserv_core.signal.grid import PROFILES, axes_of, from_counts
from actiserv_core.signal.windows import cut_windows
from actiserv_readers.study import read_study
from rig import needs
from rig.device.models import extremes, heaviest_model, largest_model, masked
from rig.device.reference import assert_same, assert_same_stream
from rig.device.script import Script, samples_of
from rig.device.targets import M0_PLUS, M4, SMALL, run

TARGETS = {"m0+": M0_PLUS, "m4": M4, "host": SMALL}
KIB = 1024


@pytest.fixture(params=TARGETS)
def build(request, built):
    return built(TARGETS[request.param])


def test_the_code_leaves_43_of_64_kib_to_the_starter(build):
    starter = Model.starter()
    flash, static_ram = build.sections()
    assert flash <= 64 * KIB
    assert flash - len(starter.to_bytes()) <= 21 * KIB
    assert static_ram == 0


def test_the_runtime_calls_no_heap_libm_or_floating_point_routine(built):
    objects = sorted(built(M0_PLUS).folder.glob("*.o"))
    needed = set(run("arm-none-eabi-nm", "--undefined-only", "-j", *objects).split())
    integer = ["idiv", "idivmod", "uidiv", "uidivmod", "ldivmod", "uldivmod"]
    integer += ["lmul", "llsl", "llsr", "lasr"]
    allowed = {"memcpy", "memset", "memmove", *(f"__aeabi_{name}" for name in integer)}
    outside = {name for name in needed if not name.startswith("actiserv_")}
    assert outside
    assert outside <= allowed


def test_the_bits_are_the_same_and_any_model_runs_in_8_kib(build):
    rng = np.random.default_rng(0)
    study = read_study(needs.shared("studies/hapt.zip"), warn=print)
    recorded = samples_of(cut_windows(study.load(study.entries[0])).counts[:200])
    extreme = extremes(rng)
    cases = [(masked(Model.starter(), rng, kept=0.9), recorded)]
    cases += [(Model.starter(name), extreme[:, : axes_of(name)]) for name in PROFILES]
    largest = masked(largest_model(rng, "accel+gyro", gentle=True), rng)
    cases += [(model, extreme[-900:]) for model in (largest, heaviest_model("accel+gyro"))]
    script = Script()
    for model, counts in cases:
        script.start(model).push(counts)
    script.start(Model.starter()).sensor(104_000).push_sensor(extreme[-2000:])
    answers = build.replay(script)
    *given, _, _, resampled = answers.given
    for (model, counts), pushed in zip(cases, given[1::2], strict=True):
        assert_same(pushed, model, counts)
    fast = Recording.from_samples(from_counts(extreme[-2000:]), rate_hz=104)
    assert_same_stream(resampled, Model.starter(), fast)
    if build.target.board:
        assert answers.stack_bytes > 0
        assert answers.state_bytes + answers.stack_bytes <= 8 * KIB
