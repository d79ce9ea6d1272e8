"""One generated walk, written as each app and logger would write it."""

from rig.exports import binary, loggers, phones, sensor_logger, tables  # noqa: F401
from rig.exports.sensor_logger import push_messages
from rig.exports.writing import RATE_HZ, SECRETS, START, WRITERS, table, walk, zipped

__all__ = ["RATE_HZ", "SECRETS", "START", "WRITERS", "push_messages", "table", "walk", "zipped"]
