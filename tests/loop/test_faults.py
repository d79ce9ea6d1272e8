"""`make test` tries a few faults. `make faults` sets FAULTS, the number in each mode, and SEED."""

import os
from collections import Counter
from datetime import UTC, datetime, timedelta
from itertools import cycle, islice
from random import Random

import pytest

from actiserv import Client, Recognizer
from rig import faults
from rig.motion import COMMON, motion, write_recording, write_study
from rig.processes import until
from rig.stack import MODES, running_stack

A_FEW = {
    "embedded": [
        faults.kill_a_worker,
        faults.fill_the_disk,
        faults.kill_the_api,
        faults.cut_a_file_short,
    ],
    "celery": [
        faults.kill_redis,
        faults.kill_postgres,
        faults.deliver_jobs_twice,
        faults.cut_a_file_short,
    ],
}
SEED = int(os.environ.get("SEED") or 0)
SETTINGS = {
    "lease_s": faults.LEASE_S,
    "retry_delay_s": 0.2,
    "drain_s": 0.1,
    "round_windows": 400,
    "own_windows": 200,
    "community_windows": 200,
}
DEVICES = ("first", "second")
START, WORN_S = datetime(2026, 1, 5, 8, tzinfo=UTC), 62
RECORDINGS = """
    SELECT wearers.name, sha256, window_count,
           (SELECT count(*) FROM windows WHERE recording_id = recordings.id)
    FROM recordings JOIN wearers ON wearers.id = wearer_id
"""
STORED = [
    RECORDINGS,
    "SELECT count(*) FROM reports",
    "SELECT name, key, window_count FROM wear_pieces JOIN wearers ON wearers.id = wearer_id",
    "SELECT sha256, state, duration_s FROM wear_files",
    "SELECT count(*) FROM file_parts",
]


def plan(mode):
    """Imports and files fall on the same steps in both modes, which share one undisturbed run."""
    if not (count := int(os.environ.get("FAULTS") or 0)):
        return A_FEW[mode]
    fixed = dict.fromkeys(range(4, count, 10), faults.kill_the_importer)
    fixed |= dict.fromkeys(range(1, count, 5), faults.cut_a_file_short)
    planned = list(islice(cycle(faults.FAULTS[mode]), count - len(fixed)))
    Random(SEED).shuffle(planned)
    for step in sorted(fixed):
        planned.insert(step, fixed[step])
    return planned


def long_file(folder, step):
    """Ten minutes, which the service stores in two parts."""
    write_recording(path := folder / "wear.csv", motion("walking", 600, seed=step))
    started_at = (START + step * timedelta(hours=1)).isoformat()
    return path.read_bytes(), {"external_id": "logger", "started_at": started_at}


def work_through(stack, planned, *, disturbed):
    """The same uploads and imports, with the planned faults or without them."""
    for name in DEVICES:
        stack.join(name, consent=True)
    rng, scenes = Random(SEED), []
    for step, fault in enumerate(planned):
        # Opened anew, since one client's allowance of wear would run out after 20 steps.
        device = Client(stack.folder / DEVICES[step % 2], patience_s=0)
        scenes.append(scene := faults.Scene(stack, device, None, rng))
        for index, activity in enumerate(COMMON):
            scene.device.record(activity, motion(activity, 12, seed=[step, index]), rate_hz=50)
        (result,) = Recognizer().push(motion("walking", 3, seed=step), rate_hz=50)
        scene.device.correct(result, "walking")
        scene.device.report(works=True)
        started_at = START + step * timedelta(hours=1)
        worn = scene.device.recognizer(share_timeline=True, share_wear=True, started_at=started_at)
        worn.push(motion("walking", WORN_S, seed=step), rate_hz=50)
        if fault is faults.kill_the_importer:
            scene.study = write_study(stack.folder / str(step) / "study", seconds=6, seed=step)
        if fault is faults.cut_a_file_short:
            scene.file = long_file(stack.folder, step)
        if disturbed:
            fault(scene)
        stack.await_ready()
        until(scene.try_sync)
        until(scene.try_file)
        if scene.study:
            assert stack.run("import", scene.study).returncode == 0
        # Faults overlap with what the last ones left, but no job meets five, at which it stops.
        if disturbed and step % 3 == 2:
            stack.settle()
    return scenes


def outcome(stack):
    status = stack.settle()
    counts = {name: status[name] for name in ("wearers", "recordings", "windows")}
    days = stack.admin("GET", "days")["items"]
    counts["minutes"] = round(sum(day["recorded_min"] for day in days))
    counts["pieces of wear"] = stack.rows("SELECT count(*) FROM wear_pieces")[0][0]
    # What was recognised depends on which release had arrived. What was measured does not.
    measured = [(day["name"], day["date"], day["recorded_min"], day["enmo_mg"]) for day in days]
    return counts, sorted(measured), *(sorted(stack.rows(query)) for query in STORED)


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    with running_stack(tmp_path_factory.mktemp("calm"), **SETTINGS) as stack:
        work_through(stack, planned := plan("embedded"), disturbed=False)
        found = outcome(stack)
    minutes = len(planned) + 10 * planned.count(faults.cut_a_file_short)
    assert found[0]["minutes"] == pytest.approx(minutes, rel=0.05)
    assert found[0]["pieces of wear"] >= 3 * len(planned)
    return found


@pytest.mark.parametrize("mode", MODES)
def test_after_faults_the_counts_equal_an_undisturbed_runs_and_every_job_ends(
    mode, expected, tmp_path
):
    planned = plan(mode)
    with running_stack(tmp_path, mode, **SETTINGS) as stack:
        scenes = work_through(stack, planned, disturbed=True)

        assert outcome(stack) == expected
        assert stack.rows("SELECT kind, error FROM jobs WHERE state != 'done'") == []
        again = stack.rows("SELECT id FROM jobs WHERE attempt > 1")
        assert again, "no job was hit"
        for device in (scene.device for scene in scenes[-len(DEVICES) :]):
            in_force = stack.admin("GET", f"wearers/{device.wearer}")["release_number"]
            assert (device.sync().release.number, device.pending) == (in_force, 0)
            assert device.set_aside == []
    cut = sum(scene.sync_was_cut for scene in scenes)
    print(f"\n{mode}: {len(planned)} faults cut {cut} syncs short and made {len(again)} jobs rerun")
    print(dict(Counter(fault.__name__ for fault in planned)), expected[0], sep="\n")
