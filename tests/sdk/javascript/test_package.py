"""The package from `npm pack`, against a service of real processes."""

import json
import re
import shutil
import tarfile
from base64 import b64encode
from datetime import UTC, datetime, timedelta
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pytest

from actiserv import Client, Model
from rig.device.models import masked
from rig.motion import motion
from rig.needs import ROOT
from rig.node import PACKAGE, TSC
from rig.pockets import real
from rig.stack import ADMIN_TOKEN, running_stack

SUITES = sorted(path.name for path in Path(__file__).parent.glob("*.test.js"))


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    settings = {"joins_per_minute": 9999, "personal_delay_s": 0.5}
    with running_stack(tmp_path_factory.mktemp("stack"), **settings) as stack:
        yield stack


def test_the_package_is_whole_and_stands_alone(project):
    with tarfile.open(project.archive) as archive:
        manifest = json.load(archive.extractfile("package/package.json"))
        names = archive.getnames()
    assert manifest["version"] == version("actiserv")
    assert not [key for key in manifest if key.lower().endswith("dependencies")]
    assert {"package/LICENSE", "package/README.md", "package/starters/NOTICE"} <= set(names)


def test_a_strict_typescript_program_is_checked_against_the_declarations(project):
    project.run(
        TSC, "--strict", "--noEmit", "--module", "nodenext", "--target", "es2022", "typed.ts"
    )


def test_the_lock_file_names_no_registry():
    packages = json.loads((ROOT / "package-lock.json").read_text())["packages"]
    assert len(packages) > 10
    assert [name for name, package in packages.items() if "resolved" in package] == []


@pytest.mark.parametrize("suite", SUITES)
def test_it_keeps_the_python_sdks_promises(project, stack, tmp_path, suite):
    shutil.unpack_archive(ROOT / "tests/releases/0.1.0/stored.zip", tmp_path)
    model = masked(Model.starter(), np.random.default_rng(0), kept=0.95)
    given = {"url": stack.url, "adminToken": ADMIN_TOKEN, "stored": str(tmp_path)}
    given |= {"mask": b64encode(model.mask_bytes).decode(), "maskedName": model.name}
    printed = project.node(suite, given | {"walking": real("w05", "walking").tolist()})
    assert re.search(r"pass [1-9]", printed)


def test_a_wearer_goes_through_the_whole_loop_and_python_opens_their_home(project, stack, tmp_path):
    names = {"walking": "walking", "running": "running", "queueing": "standing"}
    enrolment = {name: real("w05", really, 30).tolist() for name, really in names.items()}
    later = {name: real("w05", really, 30, after_s=40).tolist() for name, really in names.items()}
    later |= {name: real("w05", name, 30).tolist() for name in ("upstairs", "sitting")}
    later["rowing"] = motion("rowing", 300).tolist()
    start = (datetime.now(UTC) - timedelta(hours=13)).replace(minute=5)
    given = {"url": stack.url, "adminToken": ADMIN_TOKEN, "home": str(tmp_path)}
    given |= {"enrolment": enrolment, "later": later, "startedAt": start.isoformat()}
    model = project.node("loop.js", given, TZ="UTC").strip()

    client = Client(tmp_path)
    assert (client.release.model.name, client.sync().uploaded) == (model, 1)


@pytest.mark.parametrize(
    "page", [ROOT / "docs/javascript.md", PACKAGE / "README.md"], ids=["docs", "npm"]
)
def test_the_examples_run(project, stack, tmp_path, page):
    examples = re.findall(r"```js\n(.*?)```", page.read_text(), re.DOTALL)
    assert examples
    samples = motion("walking", 30, rate_hz=104)
    given = {"url": stack.url, "invite": stack.admin("POST", "invites", json={})["link"]}
    given |= {"samples": samples.tolist(), "sensor": samples.reshape(30, 104, 6).tolist()}
    opening = f'import {{ given }} from "./given.js";\nconst {{ {", ".join(given)} }} = given;'
    (project.folder / "examples.js").write_text("\n".join([opening, *examples]))
    assert re.search(r"(?m)^0 \w+", project.node("examples.js", given, HOME=tmp_path))
