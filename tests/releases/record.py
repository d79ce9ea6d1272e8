"""`python -m tests.releases.record` keeps what this version offers and stores, for later ones.

All data is generated motion. The token and signing key in it belong to no running service.
"""

import json
import shutil
import tempfile
from importlib.metadata import version
from pathlib import Path

import numpy as np

from actiserv import Client, Recognizer
from actiserv_core.families import FAMILIES
from actiserv_server.operations.backup import back_up
from rig.commands import command
from rig.generated import generated, trained_on
from rig.motion import COMMON, motion, write_study
from rig.network import Network
from rig.service import serving, settings_for
from tests.releases import interfaces


def answers(path, samples):
    results = Recognizer.load(path).push(samples, rate_hz=50)
    return [[r.activity, r.window_activity, round(r.reliability, 4), r.unknown] for r in results]


def record(target):
    target.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary) / "stored"
        (folder / "models").mkdir(parents=True)
        openapi = _run_a_service(folder)
        _train_models(folder, write_study(Path(temporary) / "study", wearers=2, seconds=12))
        shutil.make_archive(str(target / "stored"), "zip", folder)
    documents = {"openapi": openapi, "sdk": interfaces.sdk(), "commands": interfaces.commands()}
    for name, document in documents.items():
        (target / f"{name}.json").write_text(json.dumps(document, sort_keys=True) + "\n")


def _run_a_service(folder):
    """Two imported wearers, and a device with a personal model and three records unsent."""
    with serving(settings_for(folder / "data")) as service:
        for number in range(2):
            service.import_wearer(number, seconds=12)
        service.settle()
        invite, network = service.admin("POST", "/invites")["invite"], Network(service.http)
        client = Client.join("http://127.0.0.1", invite, home=folder / "home", transport=network)
        client.record("rowing", motion("rowing", 20), rate_hz=50)
        client.sync()
        service.settle()
        client.sync().release.model.save(folder / "models" / "personal.model")
        client.record("walking", motion("walking", 6, rate_hz=100), rate_hz=100)
        client.correct(client.recognizer().push(motion("running", 3), rate_hz=50)[0], "running")
        client.report(works=True, note="Rowing works.")
        back_up(service.settings, folder / "backup.zip")
        return service.http.get("/openapi.json").json()


def _train_models(folder, study):
    assert command("train", study, "--out", folder / "trained", "--max-features", 8).status == 0
    for family in FAMILIES:
        model = trained_on(generated((0, 1), seconds=10), family, max_features=12)
        model.save(folder / "models" / f"{family}.model")
    samples = np.concatenate([motion(name, 4, seed=5) for name in [*COMMON, "rowing"]])
    np.save(folder / "samples.npy", samples)
    found = {path.name: answers(path, samples) for path in (folder / "models").iterdir()}
    (folder / "answers.json").write_text(json.dumps(found))


if __name__ == "__main__":
    record(Path(__file__).with_name(version("actiserv")))
