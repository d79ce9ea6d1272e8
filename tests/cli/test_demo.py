import json
from pathlib import Path

from actiserv.transport import Service
from actiserv_cli.arguments.studies import open_study
from actiserv_cli.remote.admin import fetch_status
from actiserv_learning.evaluation.newcomers import load_newcomer
from rig.commands import undocumented_keys
from rig.motion import write_study
from rig.needs import shared
from rig.processes import Process, is_alive, until
from rig.stack import ACTISERV, environment


def test_the_demo_reports_four_stages_stays_up_and_leaves_nothing(tmp_path):
    study, scratch = write_study(tmp_path / "study", visits=2), tmp_path / "scratch"
    scratch.mkdir()
    real_database = tmp_path / "real.db"
    env = environment(database_url=f"sqlite:///{real_database}") | {"TMPDIR": str(scratch)}
    demo = Process([*ACTISERV, "demo", study, "--json"], tmp_path / "demo.log", env=env)
    try:
        until(lambda: "Admin token" in demo.log.read_text() or not demo.running)
        (line,) = (line for line in demo.log.read_text().splitlines() if line.startswith("{"))
        figures, children = json.loads(line), demo.children()
        with Service(figures["url"]).connect(figures["admin_token"]) as admin:
            status = fetch_status(admin)
            days = admin.request("GET", "/v1/admin/days").json()["items"]
    finally:
        exit_status = demo.stop()

    stages = figures["stages"]
    assert [each["stage"] for each in stages] == ["base", "selected", "masked", "retrained"]
    assert [each["seconds"] for each in stages] == sorted(each["seconds"] for each in stages)
    assert min(each["accuracy"] for each in stages) > 0.9
    assert (figures["newcomers"], figures["corrections"]) == (["w0"], 1)
    assert sum(day["worn_min"] > 300 and len(day["minutes"]) >= 3 for day in days) >= 6
    assert "The days are made up" in demo.log.read_text()
    assert undocumented_keys("demo", figures) == set()
    assert (status["wearers"], status["jobs"]["queued"], status["jobs"]["failed"]) == (4, 0, 0)
    assert figures["asked"]["answered"] > 0.9
    assert (exit_status, list(scratch.iterdir()), real_database.exists()) == (0, [], False)
    assert not any(map(is_alive, children))


def test_a_newcomer_enrols_with_at_most_a_minute_of_each_activity():
    study = open_study(Path(shared("studies/motionsense.zip")))
    newcomer = load_newcomer(study, study.wearers[0])

    seconds = dict.fromkeys(dict(newcomer.enrolment), 0)
    for activity, piece in newcomer.enrolment:
        seconds[activity] += piece.duration_s

    assert len(seconds) == 6
    assert all(57 < total <= 60 for total in seconds.values())


def test_with_one_visit_no_scored_window_was_enrolled(tmp_path):
    newcomer = load_newcomer(open_study(write_study(tmp_path / "study", wearers=1)), "w0")

    enrolled_until_s = max(piece.time_s[-1] for _, piece in newcomer.enrolment)

    assert 9 < enrolled_until_s <= min(each.spans[0].start_s for each in newcomer.later)
