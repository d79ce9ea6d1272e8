"""Sweeping and publishing. Any number of schedulers may run; jobs need one."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial

from sqlalchemy.exc import SQLAlchemyError
from sqlalchemy.orm import Session, sessionmaker

from actiserv_server.days.keeping import forget_old_days
from actiserv_server.days.summing import catch_up
from actiserv_server.jobs import heartbeats, sweeper
from actiserv_server.jobs.publishing import Broker, publish_ready
from actiserv_server.jobs.tables import LANES
from actiserv_server.live.pushing import forget_old_samples
from actiserv_server.releases.growth import follow_community
from actiserv_server.releases.pruning import prune
from actiserv_server.storage.write_ahead import empty_write_ahead_log
from actiserv_workers.runner.job import worker_name
from actiserv_workers.runner.repeat import in_background

_PUBLISH_S = 0.1
_SWEEP_S = 1.0
_EMPTY_LOG_S = 10.0
_FORGET_S = 600.0
_SUM_UP_S = 30.0
# A stop waits for the chore in hand.
_TURNS_AT_ONCE = 200


@contextmanager
def scheduling(sessions: sessionmaker[Session], broker: Broker | None) -> Iterator[None]:
    def commit(chore: Callable[[Session], None]) -> None:
        with sessions.begin() as session:
            chore(session)

    def publish(broker: Broker) -> None:
        for lane in LANES:
            publish_ready(sessions, broker, lane)

    def beat(session: Session) -> None:
        heartbeats.beat(session, {worker_name(): "scheduler"})

    def sum_up() -> None:
        with sessions() as session:
            catch_up(session, most=_TURNS_AT_ONCE)

    def sign_off() -> None:
        with suppress(SQLAlchemyError):
            commit(lambda session: heartbeats.sign_off(session, worker_name()))

    engine = sessions().get_bind().engine
    chores: list[tuple[str, float, Callable[[], object]]] = [
        ("The scheduler's heartbeat", heartbeats.BEAT_S, partial(commit, beat)),
        ("Sweeping leases", _SWEEP_S, partial(commit, sweeper.requeue_lapsed)),
        ("Removing old jobs", _FORGET_S, partial(commit, sweeper.forget_the_past)),
        ("Removing old live samples", _FORGET_S, partial(commit, forget_old_samples)),
        ("Summing up days", _SUM_UP_S, sum_up),
        ("Removing old days", _FORGET_S, partial(commit, forget_old_days)),
        ("Removing old releases", _FORGET_S, partial(prune, sessions)),
        ("Looking for new data", _FORGET_S, partial(commit, follow_community)),
        ("Emptying SQLite's log", _EMPTY_LOG_S, partial(empty_write_ahead_log, engine)),
    ]
    if broker is not None:
        chores.append(("Publishing to the broker", _PUBLISH_S, partial(publish, broker)))
    with ExitStack() as running:
        running.callback(sign_off)
        for name, every_s, chore in chores:
            running.enter_context(in_background(chore, every_s=every_s, name=name))
        yield
