"""The SDK's way to read a file."""

import warnings
from collections.abc import Sequence
from os import PathLike

from actiserv_core.signal.grid import Profile
from actiserv_core.signal.recording import Recording
from actiserv_readers.findings import ReadWarning
from actiserv_readers.options import DateOrder, Options, Sign


def read(
    path: str | PathLike[str],
    *,
    rate_hz: float | None = None,
    units: str | None = None,
    gyro_units: str | None = None,
    time_units: str | None = None,
    columns: Sequence[str] | None = None,
    gravity: bool | None = None,
    sign: Sign | None = None,
    timezone: str | None = None,
    date_order: DateOrder | None = None,
    sensors: Profile | None = None,
    zero: float | None = None,
    device: str | None = None,
) -> Recording:
    """Read a sensor app's or logger's export: a file, a zip or a folder. Needs the [cli] extra.

    Whatever had to be inferred or mended is told by a `ReadWarning`, and an option overrides it:

    - `rate_hz`: rows in a second, in place of the file's times.
    - `units`: "m/s2", "g", "mg", or counts, such as "256" (in one g) or "256 per m/s2".
    - `zero`: the value that means no acceleration, where counts have an offset.
    - `gyro_units`: "rad/s", "deg/s", "mdeg/s", or counts: "1024" (in one rad/s), "131 per deg/s".
    - `time_units`: "s", "ms", "us", "ns", "min", "days".
    - `columns`: `[time,] ax, ay, az [, gx, gy, gz]`, as headers or as numbers from "1".
    - `gravity`: whether it is in the acceleration. `sign`: "android" or "apple".
    - `timezone` and `date_order` ("dmy", "mdy" or "ymd"): for times written as text.
    - `sensors`: the profile to read for, where the file offers more.
    - `device`: which to read, where the file has several: its id, or its number from "1".
    """
    # A device that only recognises should not pay for importing the readers.
    from actiserv_readers.source import open_path

    options = Options(
        rate_hz=rate_hz,
        units=units,
        gyro_units=gyro_units,
        time_units=time_units,
        columns=None if columns is None else tuple(map(str, columns)),
        gravity=gravity,
        sign=sign,
        timezone=timezone,
        date_order=date_order,
        sensors=sensors,
        zero=zero,
        device=device,
    )
    source = open_path(path, options)
    recording = source.read()
    for message in source.findings.warnings:
        warnings.warn(f"{source.name}: {message}", ReadWarning, stacklevel=2)
    return recording
