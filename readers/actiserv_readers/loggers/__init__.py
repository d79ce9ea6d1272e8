"""Loggers' own binary files, a module for each format. Only times and samples leave them."""

from actiserv_readers.containers.files import File
from actiserv_readers.loggers import cwa, geneactiv_bin, gt3x
from actiserv_readers.loggers.log import Log

# Each is given a file and all that came with it, and answers None unless the file is its own.
LOGGERS = [cwa.open_log, geneactiv_bin.open_log, gt3x.open_log]


def open_log(file: File, files: list[File]) -> Log | None:
    return next(filter(None, (opener(file, files) for opener in LOGGERS)), None)
