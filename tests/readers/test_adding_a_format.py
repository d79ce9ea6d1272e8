"""The examples in CONTRIBUTING.md are a whole app and a whole logger."""

import re

import numpy as np
import pytest

from actiserv_readers import apps, loggers
from rig.exports import table, walk
from rig.exports.binary import CLOCK_START_S
from rig.exports.writing import LOCAL, G
from rig.needs import ROOT

WALK = walk()[:, :3]
MS, MG = 20 * np.arange(len(WALK)), np.rint(WALK / G * 1000).astype(int)


@pytest.fixture
def example():
    text = (ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8")
    names = {}
    for code in re.findall(r"```python\n# readers/\S+\n(.*?)```", text, re.DOTALL):
        exec(code, names)
    return names


def test_the_app_is_read(example, read, monkeypatch):
    monkeypatch.setattr(apps, "APPS", [*apps.APPS, example["APP"]])
    recording, source = read(table("tick,u_x,u_y,u_z", MS, -MG))
    assert source.format == "pacer"
    np.testing.assert_allclose(recording.samples, WALK, atol=0.005)


def test_the_logger_is_read(example, read, monkeypatch):
    monkeypatch.setattr(loggers, "LOGGERS", [*loggers.LOGGERS, example["open_log"]])
    records = np.zeros(len(WALK), example["RECORD"])
    records["mark"], records["time_ms"], records["mg"] = b"B1", CLOCK_START_S * 1000 + MS, MG
    recording, source = read(records.tobytes(), "wrist.band")
    assert (source.format, source.wall_clock().text(0)) == ("band", LOCAL)
    np.testing.assert_allclose(recording.samples, WALK, atol=0.005)
