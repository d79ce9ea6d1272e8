"""Real wearers' recordings, through the SDK and real processes, to a better model on the device."""

import json
import os
import re
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from rich.progress import Progress
from sqlalchemy import text

from actiserv import Recognizer
from actiserv.transport import Service
from actiserv_cli.arguments.studies import open_study
from actiserv_cli.remote.importing import send_study
from actiserv_learning.evaluation.newcomers import load_newcomer
from rig.motion import motion, write_study
from rig.needs import ROOT, program
from rig.processes import is_alive, until
from rig.stack import ADMIN_TOKEN, MODES, running_stack


@pytest.fixture(scope="module")
def study():
    whole = open_study("shoulder")
    first_visits = [entry for entry in whole.entries if entry.visit == 1]
    community = [entry for entry in first_visits if entry.wearer in whole.wearers[1:4]]
    return replace(whole, entries=community), load_newcomer(whole, whole.wearers[0])


@pytest.fixture(scope="module", params=MODES)
def stack(request, tmp_path_factory, study):
    community, _ = study
    folder = tmp_path_factory.mktemp(request.param)
    with running_stack(folder, request.param, round_delay_s=30, drain_s=120) as running:
        with Service(running.url).connect(ADMIN_TOKEN) as api:
            send_study(api, community, community.entries, Progress(disable=True))
        running.settle()
        yield running


def test_a_burst_of_uploads_causes_one_round(stack):
    assert stack.rows("SELECT kind, state, attempt FROM jobs") == [("global", "done", 1)]


def test_a_newcomer_gets_a_better_model_which_runs_without_the_service(stack, study, tmp_path):
    _, newcomer = study
    client = stack.join("newcomer")
    base_right, windows = newcomer.score(client.release.model)
    for activity, piece in newcomer.enrolment:
        client.record(activity, piece.samples, time_s=piece.time_s)

    report = client.sync(wait_s=300)

    outcomes = stack.admin("GET", f"wearers/{client.wearer}/outcomes")["items"]
    assert {outcome["stage"] for outcome in outcomes} == {"selected", "masked", "retrained"}
    assert report.updated
    report.release.model.save(tmp_path / "own.model")
    own_right, _ = newcomer.score(Recognizer.load(tmp_path / "own.model").model)
    assert own_right > max(base_right, 0.9 * windows)


def test_a_new_activity_and_a_correction_reach_the_wearers_own_model(stack):
    client = stack.join("rower")
    recognizer = client.recognizer()
    client.correct(recognizer.push(motion("rowing", 4), rate_hz=50)[0], "rowing")
    client.record("rowing", motion("rowing", 40), rate_hz=50)
    known = set(recognizer.model.activities)

    assert client.sync(wait_s=300).uploaded == 2
    assert recognizer.push(motion("rowing", 10), rate_hz=50)[-1].activity == "rowing"
    assert set(recognizer.model.activities) == known | {"rowing"}


def test_a_wearer_is_served_while_a_global_round_stands_still(stack):
    client = stack.join("meanwhile")
    client.record("walking", motion("walking", 12), rate_hz=50)
    stack.settle()
    ((name,),) = stack.rows("SELECT name FROM workers WHERE role = 'global'")
    os.kill(pid := int(name.rpartition(":")[2]), signal.SIGSTOP)
    try:
        job = stack.admin("POST", "rounds")["job"]

        assert not client.sync(wait_s=300).training

        assert stack.admin("GET", f"wearers/{client.wearer}/outcomes")["items"]
        assert stack.admin("GET", f"jobs/{job}")["state"] != "done"
    finally:
        os.kill(pid, signal.SIGCONT)


def test_the_commands_of_the_runbook_run(stack, tmp_path):
    page = (ROOT / "docs/runbook.md").read_text()
    script = "".join(re.findall(r"```bash\n(.*?)```", page, re.DOTALL))
    folders = [Path(each).parent for each in (sys.executable, program("jq"), program("curl"))]
    env = stack.env | {"PATH": ":".join(map(str, [*folders, os.defpath])), "no_proxy": "127.0.0.1"}
    stack.settle()
    with stack.engine.begin() as connection:
        connection.execute(text("UPDATE jobs SET state = 'failed', error = 'Oh.' WHERE id = 1"))

    done = subprocess.run(
        ["bash", "-euc", script], env=env, cwd=tmp_path, capture_output=True, text=True
    )

    assert done.returncode == 0, done.stderr
    assert "job 1 failed: Oh." in done.stderr
    assert stack.settle()["jobs"]["failed"] == 0
    assert (tmp_path / "restored/actiserv.db").exists()
    metrics = set(re.findall(r"`(actiserv_\w+)`", page))
    assert metrics
    assert metrics <= set(re.findall(r"# TYPE (\w+)", done.stdout))


def test_importing_again_adds_nothing_and_status_counts(stack, tmp_path):
    study = write_study(tmp_path / "study", wearers=1, seconds=4)
    before = stack.settle()

    first = json.loads(stack.run("import", study, "--json").stdout)
    jobs = stack.rows("SELECT max(id) FROM jobs")
    second = json.loads(stack.run("import", study, "--json").stdout)
    status = json.loads(stack.run("status", "--json").stdout)

    assert (first["added"], second["added"], second["unchanged"]) == (3, 0, 3)
    assert stack.rows("SELECT max(id) FROM jobs") == jobs
    assert status["recordings"] == before["recordings"] + 3
    assert {worker["role"] for worker in status["workers"]} == {"personal", "global", "scheduler"}


def test_sigterm_drains_and_leaves_no_process_and_no_token_in_the_log(stack):
    stack.settle()
    children = stack.worker.children()
    job = stack.admin("POST", "rounds")["job"]
    until(
        lambda: stack.rows(f"SELECT id FROM jobs WHERE id = {job} AND attempt = 1"), every_s=0.005
    )

    assert stack.worker.stop(signal.SIGTERM) == 0

    assert stack.rows(f"SELECT state, attempt FROM jobs WHERE id = {job}") == [("done", 1)]
    assert stack.rows("SELECT name FROM workers") == []
    assert len(children) == 2
    assert not any(map(is_alive, children))
    log = stack.worker.log.read_text()
    assert job in {json.loads(line).get("job_id") for line in log.splitlines()}
    assert ADMIN_TOKEN not in log + stack.api.log.read_text()
