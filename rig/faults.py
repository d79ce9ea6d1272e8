"""Things that go wrong. Each takes a scene in which a device has records to send."""

import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from random import Random

from sqlalchemy import text

from actiserv import Client, UnreachableError
from actiserv_server.settings import Settings
from actiserv_workers.runner.celery_app import CeleryBroker
from rig.processes import until
from rig.stack import Stack

LEASE_S = 3


@dataclass
class Scene:
    stack: Stack
    device: Client
    study: Path | None
    rng: Random
    sync_was_cut: bool = False
    file: tuple[bytes, dict[str, str]] | None = None
    """With its query. It is sent until it is acknowledged, and never after."""

    def try_file(self):
        if self.file:
            with suppress(UnreachableError):
                self.stack.admin("POST", "files", content=self.file[0], params=self.file[1])
                self.file = None
        return self.file is None

    def try_sync(self):
        with suppress(UnreachableError):
            return self.device.sync()

    def mid_upload(self, harm):
        """At a seeded moment after the first record's receipt."""
        before = self.device.pending
        with ThreadPoolExecutor(1) as thread:
            syncing = thread.submit(self.try_sync)
            until(lambda: self.device.pending < before or syncing.done(), every_s=0.001)
            time.sleep(self.rng.uniform(0, 0.015))
            harm()
            self.sync_was_cut = syncing.result() is None

    def mid_training(self):
        """The process id of a worker that has just claimed a job."""
        until(self.try_sync)
        running = "SELECT worker FROM jobs WHERE state = 'running'"
        until(lambda: self.stack.rows(running) or self._train_again(), every_s=0.003)
        time.sleep(self.rng.uniform(0, 0.05))
        claimed = [int(name.rpartition(":")[2]) for (name,) in self.stack.rows(running)]
        alive = set(claimed) & set(self.stack.worker.children())
        return min(alive) if alive else self.mid_training()

    def at_either_moment(self, harm):
        if self.rng.random() < 0.5:
            self.mid_upload(harm)
        else:
            self.mid_training()
            harm()

    def _train_again(self):
        if not self.stack.rows("SELECT id FROM jobs WHERE state = 'queued'"):
            self.stack.admin("POST", f"wearers/{self.device.wearer}/train")


def kill_the_api(scene):
    scene.mid_upload(scene.stack.api.kill)
    scene.stack.api.start()


def kill_a_worker(scene):
    os.kill(pid := scene.mid_training(), signal.SIGKILL)
    # Until it is reaped, the next fault could take it for a worker that runs a job.
    until(lambda: pid not in scene.stack.worker.children())


def kill_the_workers_and_their_supervisor(scene):
    scene.mid_training()
    scene.stack.worker.kill(children=True)
    scene.stack.worker.start()


def stop_the_workers(scene):
    scene.mid_training()
    assert scene.stack.worker.stop() == 0
    scene.stack.worker.start()


def freeze_a_worker_past_its_lease(scene):
    pid = scene.mid_training()
    os.kill(pid, signal.SIGSTOP)
    time.sleep(LEASE_S + 1.5)
    os.kill(pid, signal.SIGCONT)


def kill_the_importer(scene):
    imported = "SELECT count(*) FROM recordings WHERE source = 'import'"
    before = scene.stack.rows(imported)
    importer = scene.stack.start("import", scene.study)
    until(lambda: scene.stack.rows(imported) != before or not importer.running, every_s=0.002)
    time.sleep(scene.rng.uniform(0, 0.02))
    importer.kill()


def cut_a_file_short(scene):
    """Kill a part of the service while a long file is being stored, or else being read."""
    stack, rng = scene.stack, scene.rng
    with ThreadPoolExecutor(1) as thread:
        sending = thread.submit(scene.try_file)
        if rng.random() < 0.5:
            time.sleep(rng.uniform(0, 0.3))
            victim = stack.postgres if stack.mode == "celery" and rng.random() < 0.5 else stack.api
        else:
            until(lambda: sending.done() and (sending.result() or scene.try_file()))
            unread = "SELECT id FROM jobs WHERE kind = 'files' AND state = 'queued'"
            until(lambda: not stack.rows(unread), every_s=0.003)
            time.sleep(rng.uniform(0, 0.1))
            victim = stack.worker
        victim.kill(children=True)
    getattr(victim, "recover", victim.start)()


def fill_the_disk(scene):
    stack = scene.stack
    stores = [stack.postgres, stack.redis] if stack.mode == "celery" else [stack.api]

    def refuse_writes(refuse=True):
        for store in stores:
            store.refuse_writes(refuse)

    scene.at_either_moment(refuse_writes)
    time.sleep(scene.rng.uniform(0.5, 1.5))
    refuse_writes(False)
    if stack.mode == "celery":
        stack.postgres.recover()
        stack.redis.recover()


def deliver_jobs_twice(scene):
    """A running job's message is repeated, and a finished job runs all over again."""
    stack = scene.stack
    scene.mid_training()
    if stack.mode == "celery":
        broker = CeleryBroker(Settings(broker_url=stack.redis.url))
        for job_id, lane in stack.rows("SELECT id, lane FROM jobs ORDER BY id DESC LIMIT 3") * 2:
            broker.publish(lane, job_id)
    with stack.engine.begin() as connection:
        latest = "SELECT max(id) FROM jobs WHERE state = 'done' GROUP BY kind"
        connection.execute(text(f"UPDATE jobs SET state = 'queued' WHERE id IN ({latest})"))


def kill_postgres(scene):
    scene.at_either_moment(lambda: scene.stack.postgres.kill(children=True))
    scene.stack.postgres.recover()


def kill_redis(scene):
    scene.at_either_moment(scene.stack.redis.kill)
    time.sleep(scene.rng.uniform(0, 1))
    scene.stack.redis.recover()


def freeze_redis(scene):
    scene.stack.redis.popen.send_signal(signal.SIGSTOP)
    assert until(scene.try_sync).uploaded, "uploads must not need the broker"
    time.sleep(scene.rng.uniform(1, 4))
    scene.stack.redis.popen.send_signal(signal.SIGCONT)


def empty_redis(scene):
    """While a message waits in it, behind a worker that is held still."""
    stack, pid = scene.stack, scene.mid_training()
    os.kill(pid, signal.SIGSTOP)
    for (wearer,) in stack.rows(
        f"SELECT id FROM wearers WHERE id != '{scene.device.wearer}' LIMIT 1"
    ):
        stack.admin("POST", f"wearers/{wearer}/train")
    time.sleep(1)
    stack.redis.ask("FLUSHALL")
    os.kill(pid, signal.SIGCONT)


# All but `kill_the_importer` and `cut_a_file_short`, which need something to send.
_ANYWHERE = [
    kill_the_api,
    kill_a_worker,
    kill_the_workers_and_their_supervisor,
    stop_the_workers,
    freeze_a_worker_past_its_lease,
    fill_the_disk,
    deliver_jobs_twice,
]
FAULTS = {
    "embedded": _ANYWHERE,
    "celery": [*_ANYWHERE, kill_postgres, kill_redis, freeze_redis, empty_redis],
}
