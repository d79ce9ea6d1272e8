import numpy as np
import pytest

from actiserv import Model
from actiserv_core.signal.windows import cut_windows
from actiserv_learning.gravity import without_gravity
from actiserv_readers.study import read_study
from rig import needs
from rig.device.models import masked
from rig.device.reference import assert_same
from rig.device.script import Script, samples_of
from rig.device.targets import FAST


@pytest.mark.parametrize(
    ("name", "hours"), [("hapt", 4.2), ("motionsense", 7.7), ("wisdm-watch", 17.1)]
)
def test_c_equals_the_sdk_on_every_window_of_a_study(built, name, hours):
    study = read_study(needs.shared(f"studies/{name}.zip"), warn=print)
    stretches = []
    for entry in study.entries:
        windows = cut_windows(study.load(entry))
        stretches += np.split(windows.counts, np.flatnonzero(windows.first))[1:]
    assert sum(map(len, stretches)) * 1.28 > 0.95 * hours * 3600

    cases = [(Model.starter(), samples_of(windows)) for windows in stretches]
    fewer_sensors = masked(Model.starter("accel"), np.random.default_rng(0), kept=0.9)
    for windows in stretches[::15]:
        cases += [(fewer_sensors, samples_of(windows[..., :3]))]
        cases += [(Model.starter("linear"), samples_of(without_gravity(windows)))]
    script = Script()
    for model, counts in cases:
        script.start(model).push(counts)
    for (model, counts), pushed in zip(cases, built(FAST).replay(script).given[1::2], strict=True):
        assert_same(pushed, model, counts)
