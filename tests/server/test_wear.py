"""Wear, questions and answers, as a device and an operator see them."""

import io
import json
from datetime import UTC, datetime, timedelta, timezone
from zipfile import ZipFile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sqlalchemy import select

from actiserv import InputError, Recognizer, Recording
from actiserv_core.signal.windows import Windows, cut_windows
from actiserv_server.days.passing import Passing
from actiserv_server.wear.service import keep_passing
from actiserv_server.wear.tables import WearPiece
from actiserv_server.wear.variety import surplus
from actiserv_server.wearers.tables import Wearer
from rig.motion import COMMON, motion
from rig.service import on_both, packed, refusal, serving, settings_for

NOON = datetime(2026, 6, 1, 12, tzinfo=timezone(timedelta(hours=2)))
DAY = ("sitting", "rowing", "walking", "running")
BOUT_S = 30


def a_day():
    return np.concatenate([motion(name, BOUT_S, seed=at) for at, name in enumerate(DAY)])


def doing(question):
    middle = question.start + (question.end - question.start) / 2
    return DAY[int((middle - NOON).total_seconds() // BOUT_S)]


def wear(activity, seconds, at=NOON):
    return {"started_at": at.isoformat(), "signal": packed(motion(activity, seconds))}


def answer_to(model, activity):
    return Recognizer(model).push(motion(activity, 10, seed=77), rate_hz=50)[-1].activity


def synced(service, client):
    client.sync()
    service.settle()
    return client.sync()


@pytest.fixture
def client(trained, tmp_path):
    return trained.client(tmp_path / "home")


@pytest.fixture
def asked(trained, client):
    client.recognizer(share_wear=True, started_at=NOON).push(a_day(), rate_hz=50)
    return synced(trained, client).questions


def test_without_the_option_no_motion_leaves_the_device(trained, client):
    client.recognizer().push(a_day(), rate_hz=50)
    assert client.sync().uploaded == trained.count("wear_pieces") == 0


def test_one_answer_teaches_a_new_activity_and_is_not_asked_for_again(trained, client, asked):
    assert trained.rows("SELECT sum(window_count) FROM wear_pieces")[0][0] >= 90
    assert {question.start.utcoffset() for question in asked} == {timedelta(hours=2)}
    assert doing(asked[0]) == "rowing"

    client.answer(asked[0], "rowing")
    report = synced(trained, client)

    assert [answer_to(report.release.model, name) for name in DAY] == list(DAY)
    assert report.notice is None
    assert "rowing" not in map(doing, report.questions)
    assert asked[1].id in {question.id for question in report.questions}


def test_a_skipped_question_stays_away_and_a_second_answer_changes_nothing(trained, client, asked):
    client.skip(asked[0])
    client.answer(asked[0], "walking")
    trained.admin("POST", f"/wearers/{client.wearer}/train")
    assert doing(asked[0]) not in map(doing, synced(trained, client).questions)
    assert trained.count("corrections") == 0
    with pytest.raises(InputError, match="not a Question"):
        client.answer(7, "walking")


def test_nobody_answers_anothers_question(trained, asked):
    said = {"question": asked[0].id, "activity": "walking"}
    assert not trained.join()("PUT", "/answers/a", said)["created"]
    assert trained.count("corrections") == 0


def test_a_days_questions_are_counted(trained, client, asked):
    closed_at = datetime.now(UTC).isoformat(" ").removesuffix("+00:00")
    for _ in range(10):
        trained.rows(
            "INSERT INTO questions (wearer_id, state, rank, guess, window_at, reach_s, "
            "utc_offset_s, at_s, created_at, closed_at) SELECT wearer_id, 'answered', 0, guess, "
            f"created_at, 0, 0, 0, created_at, '{closed_at}' FROM questions LIMIT 1"
        )
    trained.admin("POST", f"/wearers/{client.wearer}/train")
    assert asked
    assert synced(trained, client).questions == ()


def test_a_correction_speaks_for_its_bout_and_a_later_one_overrules_it(trained, client):
    results = client.recognizer().push(a_day(), rate_hz=50)
    rowing = next(result for result in results if result.start_s > 1.5 * BOUT_S)
    for name in ("paddling", "rowing"):
        client.correct(rowing, name)
        model = synced(trained, client).release.model
        assert [answer_to(model, each) for each in ("rowing", *COMMON)] == [name, *COMMON]
    assert trained.rows("SELECT window_count FROM recordings WHERE source = 'correction'") == [
        (1,),
        (1,),
    ]


def test_feedback_that_changes_nothing_says_why(trained, client):
    trained.admin("PUT", f"/wearers/{client.wearer}/pin")
    client.correct(client.recognizer().push(motion("rowing", 9), rate_hz=50)[2], "rowing")
    report = synced(trained, client)
    assert report.release.stage == "base"
    assert "pinned" in report.notice


def test_wear_is_exported_forgotten_and_erased(trained, client, asked, tmp_path):
    client.export(tmp_path / "own.zip")
    with ZipFile(tmp_path / "own.zip") as archive:
        history = json.loads(archive.read("wearer.json"))
        first = archive.read(f"wear/{history['wear_pieces'][0]['id']}.csv")
    assert datetime.fromisoformat(history["wear_pieces"][0]["local_start"]) == NOON
    assert len(history["questions"]) == len(asked)
    samples = np.loadtxt(io.BytesIO(first), delimiter=",", skiprows=1)[:, 1:]
    np.testing.assert_allclose(samples, a_day()[:1024], atol=0.002)

    client.forget_wear()
    assert (trained.count("wear_pieces"), synced(trained, client).questions) == (0, ())
    assert client.release.stage == "base"

    client.recognizer(share_wear=True).push(a_day(), rate_hz=50)
    synced(trained, client)
    client.erase()
    assert trained.count("wear_pieces") == trained.count("questions") == 0


def test_wear_shapes_no_shared_set_even_with_consent(trained):
    base = trained.base()
    trained.join(consent=True)("PUT", "/wear/a", wear("rowing", 60))
    trained.admin("POST", "/rounds")
    trained.settle()
    assert trained.base() == base


def test_a_dropped_activity_leaves_the_wearers_model_and_comes_back(trained, client):
    client.drop_activities(["running"])
    assert synced(trained, client).release.model.activities == ("sitting", "walking")
    assert answer_to(client.release.model, "walking") == "walking"
    client.drop_activities([])
    assert set(synced(trained, client).release.model.activities) == set(COMMON)
    all_but_one = {"activities": ["running", "walking"]}
    assert refusal(trained.join().send("PUT", "/me/dropped", all_but_one)) == (422, "bad_choice")


@on_both
def test_wear_is_kept_once_and_within_its_bound_with_the_rare_motion(settings):
    with serving(settings.model_copy(update={"wear_pieces": 6})) as service:
        device = service.join()
        assert device("PUT", "/wear/a", wear("running", 20))["created"]
        assert not device("PUT", "/wear/a", wear("running", 20))["created"]
        device("PUT", "/wear/b", wear("sitting", 600, NOON + timedelta(hours=1)))
        assert device("GET", "/wear")["pieces"] == 6
        assert service.rows("SELECT min(id) FROM wear_pieces") == [(1,)]


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"started_at": "2026-06-01T12:00:00"}, "invalid_request"),
        ({"started_at": "9999-12-31T23:59:59Z"}, "bad_time"),
        ({"signal": packed(motion("walking", 1))}, "too_short"),
    ],
)
def test_unusable_wear_is_refused(common, change, code):
    assert refusal(common.join().send("PUT", "/wear/a", wear("walking", 5) | change)) == (422, code)


def test_a_correction_must_lie_in_its_signal(common):
    said = {"activity": "walking", "signal": packed(motion("walking", 5)), "at_s": 9}
    assert refusal(common.join().send("PUT", "/corrections/a", said)) == (422, "bad_label")


def test_a_device_sends_a_bounded_sample_of_a_long_day(tmp_path):
    with serving(settings_for(tmp_path / "data")) as service:
        client = service.client(tmp_path / "home")
        recognizer = client.recognizer(share_wear=True)
        for _ in range(6):
            recognizer.push(motion("sitting", 600), rate_hz=50)
        assert 60 <= (sitting := client.pending) <= 62
        recognizer.push(motion("running", 60), rate_hz=50)
        assert client.pending >= sitting + 2


@given(st.lists(st.integers(0, 4), min_size=1, max_size=40), st.integers(5, 40))
def test_thinning_keeps_every_kind(kinds, most):
    gone = surplus(np.array(kinds), np.arange(len(kinds)) * 20.0, most)
    assert (~gone).sum() == min(most, len(kinds))
    assert set(np.array(kinds)[~gone]) == set(kinds)


def test_pushed_windows_join_into_pieces_and_a_repeat_adds_nothing(empty):
    device = empty.join()
    windows = cut_windows(Recording.from_samples(motion("walking", 30), rate_hz=50))
    with empty.sessions.begin() as session:
        wearer = session.get(Wearer, device.id)
        for row in [*range(len(windows)), len(windows) - 1]:
            one = Windows(*(column[row : row + 1] for column in vars(windows).values()))
            keep_passing(session, wearer, Passing(one, NOON.timestamp(), 120, "accel+gyro"))
        pieces = session.scalars(select(WearPiece).order_by(WearPiece.id)).all()
        again = np.concatenate([cut_windows(piece.recording).counts for piece in pieces])
        assert [piece.window_count for piece in pieces] == [15, 7]
        assert pieces[0].local_start.isoformat() == NOON.isoformat()
    np.testing.assert_array_equal(again, windows.counts)
