"""The production worker. Celery carries job ids over Redis, and nothing else."""

import ssl

from celery import Celery, signals
from sqlalchemy.orm import Session, sessionmaker

from actiserv import InputError
from actiserv_server.jobs.tables import Lane
from actiserv_server.settings import Settings
from actiserv_server.storage.engine import settings_of
from actiserv_workers.runner.job import Bodies, worker_name
from actiserv_workers.runner.local import run_next

_TASK = "actiserv.run_job"
_SOCKET_TIMEOUT_S = 2
_VERIFIED = {"ssl_cert_reqs": ssl.CERT_REQUIRED, "ssl_check_hostname": True}


def make_app(settings: Settings) -> Celery:
    if not (settings.broker_url or "").startswith(("redis://", "rediss://")):
        raise InputError(
            "ACTISERV_BROKER_URL must name Redis, as in redis://localhost:6379/0. "
            "Without a broker, `actiserv serve` runs the jobs itself."
        )
    app = Celery("actiserv", broker=settings.broker_url, set_as_current=False)
    app.conf.update(
        # By default kombu accepts any certificate. Options in the address take this one's place.
        broker_use_ssl=_VERIFIED if app.conf.broker_url.startswith("rediss://") else None,
        # Late acknowledgement crashes Celery when Redis dies during a job. The lease replaces it.
        task_acks_late=False,
        task_ignore_result=True,
        task_publish_retry=False,
        # One job at a time, counted by the worker. A limit on unacknowledged messages would
        # count one whose acknowledgement failed for ever, and no other would be taken.
        worker_disable_prefetch=True,
        worker_prefetch_multiplier=0,
        worker_enable_remote_control=False,
        # A worker that loses Redis ends between jobs, and the supervisor starts another, which
        # waits for Redis. So there is one way to recover, and it keeps no state.
        broker_connection_retry=False,
        broker_connection_max_retries=None,
        broker_connection_retry_on_startup=True,
        broker_transport_options={
            "max_retries": 0,
            "socket_timeout": _SOCKET_TIMEOUT_S,
            "socket_connect_timeout": _SOCKET_TIMEOUT_S,
        },
    )
    return app


class CeleryBroker:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._app = make_app(settings)

    def publish(self, lane: Lane, job_id: int) -> None:
        self._app.send_task(_TASK, [job_id], queue=_queue(self._settings, lane))

    def backlog(self, lane: Lane) -> int:
        with self._app.producer_or_acquire() as producer:
            return int(producer.channel.queue_declare(_queue(self._settings, lane)).message_count)


def work(sessions: sessionmaker[Session], lane: Lane, bodies: Bodies) -> None:
    """Run jobs until SIGTERM, then finish the one in hand."""
    settings = settings_of(sessions())
    app = make_app(settings)

    def run(_job_id: int) -> None:
        # Redis delivers in order of arrival. So a message only wakes a worker, and the table
        # says which job is the most urgent; each job still brings one message.
        run_next(sessions, lane, bodies)

    app.task(run, name=_TASK, shared=False)
    # With any receiver here, Celery leaves our logging alone.
    signals.setup_logging.connect(lambda **_: None, weak=False)
    app.Worker(
        hostname=worker_name(),
        queues=[_queue(settings, lane)],
        # The supervisor supplies the processes, so that numpy never meets a fork.
        pool_cls="solo",
        concurrency=1,
        quiet=True,
        redirect_stdouts=False,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    ).start()


def _queue(settings: Settings, lane: Lane) -> str:
    return f"{settings.queue_prefix}.{lane}"
