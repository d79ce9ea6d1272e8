"""The pages on running a service agree with the code."""

import re

from actiserv_server.settings import Settings
from rig.needs import ROOT


def page(name):
    return (ROOT / "docs" / name).read_text()


def test_every_setting_is_described_and_with_its_default():
    fields = {
        each.validation_alias or f"ACTISERV_{name.upper()}": each
        for name, each in Settings.model_fields.items()
    }
    named = set(re.findall(r"[A-Z]+_\w+", page("deployment.md") + page("security.md")))
    stated = dict(re.findall(r"^\| `(\w+)` \| ([\d.,]+) \|", page("deployment.md"), re.MULTILINE))

    assert fields.keys() - named == set()
    assert len(stated) > 5
    for name, default in stated.items():
        assert float(default.replace(",", "")) == fields[name].default, name


def test_every_test_that_a_promise_names_exists():
    source = "".join(path.read_text() for path in (ROOT / "tests").rglob("test_*.py"))
    named = set(re.findall(r"`(test_\w+)`", page("testing.md")))

    assert len(named) > 20
    assert named - set(re.findall(r"def (test_\w+)", source)) == set()
