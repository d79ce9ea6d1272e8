"""Starting beside a Postgres that is starting too, as after a reboot or a crash."""

import logging
import time
from collections.abc import Callable

from psycopg.pq import PGconn, Ping
from sqlalchemy import URL
from sqlalchemy.exc import DBAPIError

log = logging.getLogger(__name__)

_PAUSE_S = 0.25


def once_postgres_is_up(url: URL, transaction: Callable[[], None], *, silent_s: float) -> None:
    """Keep trying while Postgres says that it is recovering, which can take any time.

    An address where nothing answers may be a wrong one, so it gets only `silent_s`.
    """
    give_up_at, before = time.monotonic() + silent_s, None
    while True:
        try:
            return transaction()
        except DBAPIError:
            state = _ping(url)
            if state == Ping.REJECT:
                give_up_at = time.monotonic() + silent_s
                if before != state:
                    log.warning("Postgres is starting, recovering or stopping. Waiting for it.")
            # It may have come up just after one failure. After two, the cause is another.
            elif before == state == Ping.OK or time.monotonic() > give_up_at:
                raise
        before = state
        time.sleep(_PAUSE_S)


def _ping(url: URL) -> int:
    address = url.set(drivername="postgresql").update_query_dict({"connect_timeout": "2"})
    return PGconn.ping(address.render_as_string(hide_password=False).encode())
