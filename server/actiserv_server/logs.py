"""One JSON object a line on standard error, tagged with the request or job that caused it."""

import json
import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, datetime
from types import MappingProxyType

_tags: ContextVar[Mapping[str, object]] = ContextVar("tags", default=MappingProxyType({}))
_BUILT_IN = {*vars(logging.makeLogRecord({})), "message", "asctime", "color_message"}


@contextmanager
def context(**tags: object) -> Iterator[None]:
    """Add these fields to every line logged inside."""
    previous = _tags.set({**_tags.get(), **tags})
    try:
        yield
    finally:
        _tags.reset(previous)


def request_id() -> str | None:
    tag = _tags.get().get("request_id")
    return None if tag is None else str(tag)


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": record.getMessage(),
            **_tags.get(),
            **{name: value for name, value in vars(record).items() if name not in _BUILT_IN},
        }
        if record.exc_info:
            line["error"] = self.formatException(record.exc_info)
        return json.dumps(line, default=str)


def configure_logging(level: int = logging.INFO) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(JsonFormatter())
    logging.basicConfig(level=level, handlers=[handler], force=True)
    logging.captureWarnings(True)
    for talkative in ("alembic", "httpx2"):
        logging.getLogger(talkative).setLevel(logging.WARNING)
