"""Ordinary use that once did nothing or did harm, with real wearers through the real service."""

from dataclasses import replace
from datetime import UTC, datetime
from functools import cache

import numpy as np
import pytest
from rich.progress import Progress

from actiserv import Model, Recognizer
from actiserv.transport import Service
from actiserv_cli.remote.importing import send_study
from actiserv_core.signal.windows import cut_windows
from actiserv_learning.contexts import is_compatible
from actiserv_learning.evaluation.day import day_of
from actiserv_learning.evaluation.newcomers import load_newcomer
from actiserv_readers.rests import rests_between, with_unlabelled
from actiserv_readers.study import read_study
from rig.motion import write_recording
from rig.needs import shared
from rig.network import Network
from rig.service import ADMIN_TOKEN, serving, settings_for

NOON = datetime(2026, 6, 1, 12, tzinfo=UTC)


@cache
def study(name):
    return read_study(shared(f"studies/{name}.zip"), warn=print)


@cache
def person(number, name="hapt"):
    return load_newcomer(study(name), study(name).wearers[number])


def answers(model, visit):
    results = Recognizer(model).push(visit.recording.samples, time_s=visit.recording.time_s)
    return np.array([result.activity for result in results])


def accuracy(model, *people):
    """In percent, on their later visits. "still" is right for a posture."""
    right = []
    for visit in (visit for one in people for visit in one.later):
        truth = cut_windows(visit.recording).labels(visit.spans)
        right += [*is_compatible(answers(model, visit), truth, model.header)[truth != ""]]
    return 100 * np.mean(right)


def synced(service, client):
    client.sync()
    service.settle()
    return client.sync()


def record(client, one, activities):
    for activity, piece in one.enrolment:
        if activity in activities:
            client.record(activity, piece.samples, time_s=piece.time_s)


def correct(client, one, count, rng):
    (day,) = day_of(one.first, np.random.default_rng(0))
    results = client.recognizer().push(day.recording.samples, time_s=day.recording.time_s)
    truth = cut_windows(day.recording).labels(day.spans)
    wrong = [(r, str(t)) for r, t in zip(results, truth, strict=True) if t not in ("", r.activity)]
    chosen = [wrong[number] for number in rng.permutation(len(wrong))[:count]]
    for result, activity in chosen:
        client.correct(result, activity)
    return chosen


@pytest.fixture
def service(tmp_path):
    with serving(settings_for(tmp_path / "data")) as running:
        yield running


def assert_bystanders_keep_their_answers(service):
    base, bystanders = service.join().model(), [person(number) for number in range(10, 18)]
    assert service.base()["sha256"] == service.join().release()["set_sha256"]
    assert base.activities == Model.starter().activities
    assert accuracy(base, *bystanders) >= accuracy(Model.starter(), *bystanders) - 1


def test_five_wearers_who_record_two_activities_cost_bystanders_nothing(service, tmp_path):
    for number in range(5):
        client = service.client(tmp_path / str(number), consent=True)
        record(client, person(number), ["walking", "sitting"])
        client.sync()
    service.settle()
    assert_bystanders_keep_their_answers(service)


def test_two_uploads_by_an_operator_cost_bystanders_nothing(service, tmp_path):
    for number, activity in enumerate(["walking", "sitting"]):
        write_recording(
            path := tmp_path / "file.csv", dict(person(number).enrolment)[activity].samples
        )
        query = {"wearer": f"p{number}", "activity": activity, "filename": path.name}
        service.admin("POST", "/files", params=query, content=path.read_bytes())
    service.settle()
    assert_bystanders_keep_their_answers(service)


def test_a_mixed_recording_loses_its_wrong_part_and_both_sides_are_told(service, tmp_path):
    client, one = service.client(tmp_path / "home"), person(1)
    before, visit = accuracy(client.release.model, one), one.first[0].recording
    client.record("walking", visit.samples, time_s=visit.time_s)

    report = synced(service, client)

    assert accuracy(report.release.model, one) >= before - 2
    assert [(each.activity, each.partly) for each in report.suspects] == [("walking", True)]
    (stored,) = service.admin.items("/recordings?state=suspect")
    sat_s = next(s.start_s + 8 for s in one.first[0].spans if s.activity == "sitting")
    assert any(first < sat_s < last for first, last in stored["suspicions"][0]["spans"])


@pytest.mark.parametrize(("name", "count"), [("hapt", 5), ("wisdm-watch", 10)])
def test_a_few_true_corrections_count_at_once_and_do_no_harm(service, tmp_path, name, count):
    client, one = service.client(tmp_path / "home"), person(2, name)
    before = accuracy(client.release.model, one)
    corrected = correct(client, one, count, np.random.default_rng(0))

    report = synced(service, client)

    model = report.release.model
    again = [Recognizer(model).push(r.samples, rate_hz=50)[0].activity == a for r, a in corrected]
    assert (report.release.stage, report.notice) == ("retrained", None)
    assert np.mean(again) >= 0.8
    assert accuracy(model, one) > before - 2


def test_each_release_is_scored_beside_the_one_before_it_on_the_same_data(service, tmp_path):
    client, one = service.client(tmp_path / "home"), person(3)
    for activities in (["walking", "upstairs"], ["sitting", "standing"], ["lying", "downstairs"]):
        record(client, one, activities)
        synced(service, client)
    outcomes = service.admin.items(f"/wearers/{client.wearer}/outcomes")
    scored = [each for each in outcomes if each["release_number"] and each["checked"]]
    assert len(scored) >= 2
    for each in scored:
        assert each["accuracy"] >= max(each["previous_accuracy"] or 0, each["base_accuracy"]) - 1e-9
    # The last release before it had learnt from the held-back windows, so it is not scored on them.
    assert scored[0]["previous_accuracy"] is None
    assert all("the release before it" in each["reason"] for each in scored)


def test_a_wearer_who_only_answers_questions_improves(service, tmp_path):
    client, one = service.client(tmp_path / "home"), person(4)
    (day,) = day_of(one.first, np.random.default_rng(0))
    before, windows = one.score(client.release.model)
    recognizer = client.recognizer(share_wear=True, started_at=NOON)
    recognizer.push(day.recording.samples, time_s=day.recording.time_s)
    for _ in range(2):
        for question in synced(service, client).questions:
            at_s = ((question.start - NOON) + (question.end - NOON)).total_seconds() / 2
            client.answer(question, next(s.activity for s in day.spans if at_s < s.end_s))
    after, _ = one.score(synced(service, client).release.model)
    assert windows - after < 0.55 * (windows - before)


def test_the_walking_of_six_honest_wearers_reaches_the_base(service):
    six = shared("faults/six_wearers.zip")
    service.admin("POST", "/studies", params={"filename": six.name}, content=six.read_bytes())
    service.settle()
    honest = read_study(six, warn=print)
    model = service.join(sensors=honest.load(honest.entries[0]).sensors).model()
    for entry in (e for e in honest.entries if e.spans[0].activity == "walking"):
        walk = honest.load(entry)
        assert Recognizer(model).push(walk.samples, time_s=walk.time_s)[-1].activity == "walking"


def test_the_rests_of_a_gym_session_become_other(service):
    """Two wearers keep this quick. A whole study does much better."""
    gym = study("ulift")
    trained = [
        entry for entry in gym.entries if entry.wearer in gym.wearers[1:3] and entry.visit == 1
    ]
    part = with_unlabelled(replace(gym, entries=trained), "other")
    with Service("http://127.0.0.1", None, Network(service.http)).connect(ADMIN_TOKEN) as api:
        send_study(api, part, part.entries, Progress(disable=True))
    service.settle()
    visit = person(0, "ulift").first[0]
    rests = rests_between(visit.spans, visit.recording.time_s[-1] - visit.recording.time_s[0])
    resting = cut_windows(visit.recording).labels(rests) == "other"
    assert (answers(service.join(sensors="accel").model(), visit)[resting] == "other").mean() > 0.6
