"""`make image-test`: build the real Dockerfile, and run the service in the image.

It needs root, buildah and debootstrap, but no Docker engine and no image registry. Debian with its
own Python stands in for `python:3.11-slim`; that base is made once, and kept in `STORE`.
"""

import re
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

from actiserv import Client, UnreachableError
from actiserv.transport import Service
from rig.motion import motion
from rig.needs import ROOT, program, shared
from rig.processes import Process, free_port, until

STORE = Path("/var/tmp/actiserv-image-test")
BASE = "docker.io/library/" + re.search(r"FROM (\S+)", (ROOT / "Dockerfile").read_text())[1]
CHROOT = ("--isolation", "chroot")


def buildah_command(*arguments):
    return [program("buildah"), "--root", STORE / "images", "--storage-driver", "vfs", *arguments]


def buildah(*arguments):
    return subprocess.check_output(buildah_command(*arguments), text=True).strip()


def make_base():
    if BASE.partition(":")[0] in buildah("images"):
        return
    container = buildah("from", "scratch")
    root = Path(buildah("mount", container))
    packages = "--include=python3-venv,python3-pip,python-is-python3"
    subprocess.run(
        [program("debootstrap"), "--variant=minbase", packages, "bookworm", root], check=True
    )
    for archive in root.glob("var/cache/apt/archives/*.deb"):
        archive.unlink()
    (root / "etc/pip.conf").write_text("[global]\nno-index = true\nfind-links = /wheels\n")
    buildah("config", "--env", "PATH=/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin", container)
    buildah("commit", "--rm", container, BASE)


def fetch_wheels():
    """With this machine's settings for pip, which the image does not have."""
    pip = [sys.executable, "-m", "pip", "wheel", "--quiet", "--wheel-dir", STORE / "wheels"]
    subprocess.run([*pip, "--no-deps", "--requirement", ROOT / "requirements.txt"], check=True)
    # Debian's Python is 3.11.2, on which redis needs one package more.
    older = re.search(r"async-timeout==\S+", (ROOT / "requirements.txt").read_text())[0]
    subprocess.run([*pip, "hatchling", older], check=True)


def test_the_image_takes_an_upload_and_gives_a_release(tmp_path):
    STORE.mkdir(exist_ok=True)
    make_base()
    fetch_wheels()
    options = ["--pull-never", "--volume", f"{STORE}/wheels:/wheels:ro", "--tag", "actiserv"]
    subprocess.run(buildah_command("build", *CHROOT, *options, ROOT), check=True)
    with ExitStack() as cleanup:
        cleanup.callback(buildah, "rmi", "actiserv")
        container = buildah("from", "--pull-never", "actiserv")
        cleanup.callback(buildah, "rm", container)
        root, port = Path(buildah("mount", container)), free_port()
        inside = ("run", *CHROOT, "--volume", f"{shared('faults')}:/files:ro", container, "--")
        assert buildah(*inside, "id", "-u") == "10001"
        assert not (root / "usr/bin/gcc").exists()
        buildah(*inside, "env", "ACTISERV_ENGINE=c", "actiserv", "classify", "/files/walk.parquet")

        # With a limit of its own, since buildah passes on no signal.
        serve = f"echo $$ > pid; exec timeout 900 actiserv serve --port {port} --api-processes 2"
        service = Process(buildah_command(*inside, "sh", "-c", serve), tmp_path / "serve.log")
        cleanup.callback(service.popen.wait, 60)
        cleanup.callback(buildah, *inside, "sh", "-c", "kill $(cat pid)")
        url = f"http://127.0.0.1:{port}"
        until(lambda: is_ready(url, service))
        with Service(url).connect((root / "data/admin-token").read_text().strip()) as admin:
            invite = admin.request("POST", "/v1/admin/invites", json={}).json()["invite"]
        client = Client.join(url, invite, home=tmp_path / "home")
        client.record("rowing", motion("rowing", 40), rate_hz=50)
        assert "rowing" in client.sync(wait_s=300).release.model.activities
        sizes = subprocess.check_output(["du", "-sm", root / "opt/actiserv", root], text=True)
        print("\nMB of ActiServ with its libraries, and of the base:", *sizes.split()[::2])


def is_ready(url, process):
    assert process.running, process.log.read_text()
    try:
        with Service(url, patience_s=0).connect() as api:
            return api.request("GET", "/readyz")
    except UnreachableError:
        return False
