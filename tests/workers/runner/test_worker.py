"""A worker may end, for its supervisor starts another. It must never stay and do nothing."""

import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

from actiserv_server.jobs import queue
from actiserv_server.jobs.publishing import publish_ready
from actiserv_workers.runner.celery_app import CeleryBroker
from rig.processes import Process, until
from rig.servers import Redis, own
from rig.stack import environment

pytestmark = pytest.mark.parametrize("jobs_settings", ["sqlite"], indirect=True)


class Site:
    def __init__(self, sessions, settings, cleanup, log):
        self.sessions, self.redis = sessions, cleanup.enter_context(own(Redis))
        self.settings = settings.model_copy(update={"broker_url": self.redis.url})
        self._cleanup, self._log = cleanup, log

    def start_worker(self, **settings):
        env = environment(data_dir=self.settings.data_dir, broker_url=self.redis.url, **settings)
        script = Path(__file__).with_name("troubled_worker.py")
        worker = Process([sys.executable, script], self._log, env=env)
        self._cleanup.callback(worker.kill)
        return worker

    def send(self, subject, **options):
        with self.sessions.begin() as session:
            job_id = queue.enqueue(session, "personal", subject, **options)
        publish_ready(self.sessions, CeleryBroker(self.settings), "personal")
        return job_id

    def job(self, job_id):
        with self.sessions() as session:
            return queue.find_job(session, job_id)


@pytest.fixture
def site(sessions, jobs_settings, tmp_path):
    with ExitStack() as cleanup:
        yield Site(sessions, jobs_settings, cleanup, tmp_path / "worker.log")


def test_a_worker_that_cannot_acknowledge_a_job_does_not_go_deaf(site):
    worker = site.start_worker()
    first = site.send("stop redis")
    until(lambda: "Couldn't ack" in worker.log.read_text() or not worker.running)
    site.redis.recover()
    second = site.send("nothing")

    until(lambda: site.job(second).state == "done" or not worker.running, within_s=60)
    assert site.job(first).state == "done"


def test_a_waiting_wearer_passes_refreshes_that_are_already_in_the_broker(site):
    jobs = [site.send(name, background=True) for name in "abc"] + [site.send("waiting")]
    site.start_worker()

    until(lambda: all(site.job(job_id).state == "done" for job_id in jobs))

    assert min(jobs, key=lambda job_id: site.job(job_id).started_at) == jobs[-1]


def test_a_job_that_hangs_fails_and_takes_its_process_along(site):
    worker = site.start_worker(longest_job_s=0.3, lease_s=1)
    job_id = site.send("hang")

    until(lambda: not worker.running)

    assert (site.job(job_id).state, site.job(job_id).failures) == ("queued", 1)
    assert "ACTISERV_LONGEST_JOB_S" in site.job(job_id).error
