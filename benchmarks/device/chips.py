"""What the runtime takes of a microcontroller."""

import tempfile

import numpy as np

from actiserv import Model, Recording
from actiserv_core.signal.grid import HOP_S, axes_of, from_counts
from actiserv_core.signal.windows import cut_windows
from actiserv_readers.study import Study
from benchmarks.device.builds import build
from benchmarks.page import Table
from rig.device.reference import assert_same_stream
from rig.device.script import Script, samples_of
from rig.device.targets import M0_PLUS, M4, SMALL

_TARGETS = {"Cortex-M0+": M0_PLUS, "Cortex-M4": M4}
_CLOCK_HZ = 64e6
_SENSOR_HZ = 104
_COLUMNS = ["processor, sensors", "flash", "of it code", "state", "stack"]
_COLUMNS += ["instructions, still", "moving", "of 64 MHz, moving"]


def table(study: Study) -> Table:
    samples = samples_of(cut_windows(study.load(study.entries[0])).counts)
    at = np.arange(0, len(samples) - 1, 50 / _SENSOR_HZ)
    samples = np.rint([np.interp(at, np.arange(len(samples)), axis) for axis in samples.T]).T
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        for name, target in _TARGETS.items():
            for model in Model.starter("accel+gyro"), Model.starter("accel"):
                built, counts = build(model, target, scratch), samples[:, : axes_of(model.sensors)]
                script = Script().start(model).sensor(1000 * _SENSOR_HZ).push_sensor(counts)
                answers = built.replay(script)
                recording = Recording.from_samples(from_counts(counts), rate_hz=_SENSOR_HZ)
                assert_same_stream(pushed := answers.given[-1], model, recording)
                still, moving = (pushed.costs[pushed.used_gait == gait].mean() for gait in (0, 1))
                sizes = [*_flash(built, model), answers.state_bytes, answers.stack_bytes]
                figures = [f"{n:,.0f}" for n in (*sizes, round(still, -3), round(moving, -3))]
                share = f"{moving / HOP_S / _CLOCK_HZ:.1%}"
                rows.append([f"{name}, `{model.sensors}`", *figures, share])
        model = Model.starter()
        built = build(model, SMALL, scratch)
        sizes = [*_flash(built, model), built.replay(Script()).state_bytes]
        rows.append([f"x86-64, `{model.sensors}`", *(f"{n:,}" for n in sizes), *[None] * 4])
    return Table("chips", _COLUMNS, rows)


def _flash(built, model: Model) -> tuple[int, int]:
    flash, _ = built.sections()
    return flash, flash - len(model.to_bytes())
