"""What the writers share. Each takes samples (n, 6) and returns its files by path."""

import io
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import openpyxl

from rig.motion import motion

G = 9.80665
RATE_HZ = 50
START = datetime(2026, 3, 17, 9, 30, tzinfo=ZoneInfo("Europe/Berlin"))
LATITUDE, DEVICE_ID, BIRTH_DATE, ADDRESS = "49.0123456", "5EC2E7-D", "1970-02-03", "C0FFEE5EC2E7"
SECRETS = (LATITUDE, DEVICE_ID, BIRTH_DATE, ADDRESS)
WRITERS = {}


@dataclass(frozen=True)
class Writer:
    files: Callable
    format: str
    sensors: str
    start: str | None  # as much of the first sample's time as the file tells
    error_ms2: float  # from rounding

    def write(self, folder, samples):
        """The path to give to the reader: the first file, or the folder that it is in."""
        files = self.files(samples)
        for name, content in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return folder / next(iter(files)).split("/")[0]

    def expected(self, samples):
        if self.sensors == "linear":
            return np.c_[linear(samples), samples[:, 3:]]
        return samples


LOCAL, ZONED, UTC = (
    "2026-03-17T09:30:00.000",
    "2026-03-17T09:30:00.000+01:00",
    "2026-03-17T08:30:00.000+00:00",
)


def writes(format, sensors="accel+gyro", start=None, error_ms2=0.005):
    def register(files):
        WRITERS[files.__name__] = Writer(files, format, sensors, start, error_ms2)
        return files

    return register


def walk(seconds=8):
    return motion("walking", seconds, rate_hz=RATE_HZ)


def gravity(samples):
    down = samples[:, :3].mean(axis=0)
    return np.tile(G * down / np.linalg.norm(down), (len(samples), 1))


def linear(samples):
    return samples[:, :3] - gravity(samples)


def elapsed(samples):
    return np.arange(len(samples)) / RATE_HZ


def since_1970(samples, per_second):
    first = int(START.timestamp()) * per_second
    return [first + row * per_second // RATE_HZ for row in range(len(samples))]


def clock(samples, layout):
    """`%L` stands for milliseconds."""
    moments = (START + timedelta(seconds=time_s) for time_s in elapsed(samples))
    return [at.strftime(layout.replace("%L", f"{at.microsecond // 1000:03}")) for at in moments]


def rows(*parts):
    """Side by side: arrays of one or more columns, lists, and strings that fill a column."""
    count = max(len(part) for part in parts if not isinstance(part, str))
    columns = []
    for part in parts:
        if isinstance(part, np.ndarray):
            columns += part.reshape(count, -1).T.tolist()
        else:
            columns.append([part] * count if isinstance(part, str) else part)
    return list(zip(*columns, strict=True))


def table(header, *parts, delimiter=",", decimal=".", number=".5f", end="\n"):
    def cell(value):
        return format(value, number).replace(".", decimal) if isinstance(value, float) else value

    lines = [delimiter.join(str(cell(value)) for value in row) for row in rows(*parts)]
    return end.join([header.replace(",", delimiter)] * bool(header) + lines) + end


def xyz(pattern):
    """`X` or `x` after a `%` becomes each axis in turn."""
    return ",".join(pattern.replace("%x", axis).replace("%X", axis.upper()) for axis in "xyz")


def zipped(files):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return content.getvalue()


def workbook(sheets):
    book = openpyxl.Workbook(write_only=True)
    for name, lines in sheets.items():
        sheet = book.create_sheet(name)
        for line in lines:
            sheet.append(line)
    book.save(content := io.BytesIO())
    return content.getvalue()
