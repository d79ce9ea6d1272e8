from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import timedelta

import pytest
from sqlalchemy import select, text, update
from sqlalchemy.exc import DBAPIError

from actiserv_server.errors import ConflictError
from actiserv_server.jobs import claims, queue, sweeper
from actiserv_server.jobs.publishing import publish_ready
from actiserv_server.jobs.tables import Job
from actiserv_server.settings import Settings
from actiserv_server.storage.base import now
from actiserv_server.storage.engine import make_sessions
from actiserv_workers.runner.celery_app import CeleryBroker
from actiserv_workers.runner.job import run_job
from actiserv_workers.runner.local import run_next
from rig.processes import until
from rig.servers import Redis, own


def enqueue(sessions, kind="personal", subject="w1", **options):
    with sessions.begin() as session:
        return queue.enqueue(session, kind, subject, **options)


def read(sessions, job_id):
    with sessions() as session:
        return session.get(Job, job_id)


def backdate(sessions, *columns, seconds=1):
    with sessions.begin() as session:
        session.execute(update(Job).values(dict.fromkeys(columns, now() - timedelta(0, seconds))))


def sweep(sessions):
    with sessions.begin() as session:
        sweeper.requeue_lapsed(session)


def test_a_job_is_stored_with_its_transaction_or_not_at_all(sessions):
    with sessions() as session:
        queue.enqueue(session, "global")
        session.rollback()

        assert queue.count_jobs(session) == {"queued": 0, "running": 0, "done": 0, "failed": 0}


def test_a_burst_makes_one_job_which_waits_for_quiet(sessions):
    with ThreadPoolExecutor(6) as threads:
        ids = set(threads.map(lambda _: enqueue(sessions, "global", "", delay_s=60), range(24)))

    assert len(ids) == 1
    assert claims.next_ready(sessions, "global") is None
    assert enqueue(sessions, "global", "") == claims.next_ready(sessions, "global") == ids.pop()


def test_uploads_that_never_pause_do_not_put_a_job_off_for_ever(sessions):
    job_id = enqueue(sessions, delay_s=60)
    backdate(sessions, "created_at", "run_after", seconds=20 * 60)

    enqueue(sessions, delay_s=60)

    assert claims.next_ready(sessions, "personal") == job_id


def test_a_job_delivered_many_times_at_once_runs_once(sessions):
    job_id, runs = enqueue(sessions), []
    bodies = {"personal": lambda claim: runs.append(claim.id) or {"answer": 1}}

    with ThreadPoolExecutor(6) as threads:
        ran = list(threads.map(lambda _: run_job(sessions, job_id, bodies), range(12)))

    assert (runs, sum(ran)) == ([job_id], 1)
    assert (read(sessions, job_id).state, read(sessions, job_id).result) == ("done", {"answer": 1})


def test_data_that_arrives_during_a_job_gets_another_but_not_at_the_same_time(sessions):
    first = claims.claim(sessions, enqueue(sessions), "one")
    second = enqueue(sessions)

    assert second != first.id
    assert claims.claim(sessions, second, "two") is None
    first.finish(None)
    assert claims.claim(sessions, second, "two") is not None


def test_a_waiting_wearer_is_behind_neither_a_round_nor_background_work(sessions):
    claims.claim(sessions, enqueue(sessions, "global", ""), "busy")
    refreshes = [enqueue(sessions, subject=name, background=True) for name in "abc"]
    assert claims.next_ready(sessions, "personal") == refreshes[0]

    assert enqueue(sessions, subject="c") == refreshes[2]
    assert enqueue(sessions, subject="c", background=True) == refreshes[2]
    assert claims.next_ready(sessions, "personal") == refreshes[2]


def test_a_round_goes_before_all_other_work(sessions):
    enqueue(sessions, background=True)
    enqueue(sessions, "another kind")

    assert enqueue(sessions, "global", "") == claims.next_ready(sessions, "global")


def test_a_worker_that_lost_its_lease_writes_nothing(sessions):
    slow = claims.claim(sessions, enqueue(sessions), "slow")
    backdate(sessions, "lease_until")
    sweep(sessions)
    backdate(sessions, "run_after")
    successor = claims.claim(sessions, slow.id, "successor")

    with pytest.raises(claims.LeaseLostError), slow.write() as session:
        queue.enqueue(session, "global")
    with pytest.raises(claims.LeaseLostError):
        slow.finish(None)
    slow.fail("too late")

    with successor.read() as session:
        assert session.execute(select(Job.state, Job.worker)).all() == [("running", "successor")]


@pytest.mark.parametrize("jobs_settings", ["postgres"], indirect=True)
def test_a_worker_that_falls_silent_in_a_transaction_loses_its_locks(sessions, jobs_engine):
    held = claims.claim(sessions, enqueue(sessions), "silent")
    silent = replace(held, sessions=make_sessions(jobs_engine, Settings(lease_s=0.5)))

    def write_while_another_waits():
        with silent.write() as session:
            session.execute(update(Job).values(error="never committed"))
            with sessions.begin() as other:
                other.execute(text("SET LOCAL lock_timeout = '60s'"))
                other.execute(update(Job).values(worker="another"))

    with pytest.raises(DBAPIError):
        write_while_another_waits()

    assert (read(sessions, held.id).worker, read(sessions, held.id).error) == ("another", None)


def test_a_job_that_is_handed_back_at_a_stop_has_not_failed(sessions):
    mine = claims.claim(sessions, enqueue(sessions), "stopping")
    theirs = claims.claim(sessions, enqueue(sessions, subject="w2"), "staying")

    with sessions.begin() as session:
        claims.hand_back(session, "stopping")

    assert claims.next_ready(sessions, "personal") == mine.id
    assert (read(sessions, mine.id).failures, read(sessions, theirs.id).state) == (0, "running")


def test_the_lease_is_renewed_while_a_job_runs(sessions, jobs_engine, jobs_settings):
    sessions = make_sessions(jobs_engine, jobs_settings.model_copy(update={"lease_s": 2.5}))

    def body(claim):
        first = read(sessions, claim.id).lease_until
        until(
            lambda: read(sessions, claim.id).lease_until > first + timedelta(seconds=0.7),
            within_s=30,
        )

    job_id = enqueue(sessions)
    run_job(sessions, job_id, {"personal": body})

    assert read(sessions, job_id).state == "done"


def test_a_job_that_always_fails_backs_off_stops_and_says_why(sessions):
    job_id, waits_s = enqueue(sessions), []
    while run_next(sessions, "personal", {"personal": lambda _: 1 / 0}):
        waits_s.append((read(sessions, job_id).run_after - now()).total_seconds())
        backdate(sessions, "run_after")

    job = read(sessions, job_id)
    assert waits_s[:-1] == pytest.approx([100, 200, 400, 800], abs=20)
    assert (job.state, job.error) == ("failed", "ZeroDivisionError: division by zero")

    with sessions.begin() as session:
        queue.retry(session, job_id)
    assert run_next(sessions, "personal", {"personal": lambda _: None})
    assert (read(sessions, job_id).state, read(sessions, job_id).error) == ("done", None)
    with pytest.raises(ConflictError), sessions.begin() as session:
        queue.retry(session, job_id)


def test_a_job_that_kills_every_worker_stops_too(sessions):
    job_id = enqueue(sessions)
    while claims.claim(sessions, job_id, "doomed"):
        backdate(sessions, "lease_until")
        sweep(sessions)
        backdate(sessions, "run_after")

    assert (read(sessions, job_id).state, read(sessions, job_id).attempt) == ("failed", 5)


def test_only_old_finished_jobs_are_forgotten(sessions):
    done, failed = enqueue(sessions, subject="a"), enqueue(sessions, subject="b")
    run_job(sessions, done, {"personal": lambda _: None})
    with sessions.begin() as session:
        session.get(Job, failed).state = "failed"

    for days, kept in [(29, {done, failed}), (31, {failed})]:
        backdate(sessions, "finished_at", seconds=days * 86_400)
        with sessions.begin() as session:
            sweeper.forget_the_past(session)
            assert set(session.scalars(select(Job.id))) == kept


def test_a_lost_message_is_published_again_and_a_waiting_one_is_not(sessions, jobs_settings):
    enqueue(sessions)
    with own(Redis) as redis:
        broker = CeleryBroker(jobs_settings.model_copy(update={"broker_url": redis.url}))
        backlogs = []
        for emptied in (False, False, True):
            if emptied:
                redis.ask("FLUSHALL")
            publish_ready(sessions, broker, "personal")
            backdate(sessions, "published_at", seconds=60)
            backlogs.append((broker.backlog("personal"), broker.backlog("global")))

    assert backlogs == [(1, 0)] * 3
