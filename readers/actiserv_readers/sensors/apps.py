"""The apps and loggers whose habits are known, recognised by the structure of their tables."""

import re
from dataclasses import dataclass

import numpy as np

from actiserv_readers.options import Sign
from actiserv_readers.tables.table import Table
from actiserv_readers.units import squash


@dataclass(frozen=True)
class App:
    """Patterns are searched in the text above the table, and in its sorted, squashed names."""

    format: str
    title: str
    preamble: str | None = None
    names: str | None = None
    header: str | None = None  # how it begins, where the names are too common to tell
    gravity: bool | None = True  # in a column that is called just acceleration
    units: str | None = "m/s2"
    gyro_units: str | None = "rad/s"
    time_units: str | None = None
    sign: Sign | None = "android"
    follows_summer_time: bool = True


SENSOR_LOGGER = App(
    "sensor_logger",
    "Sensor Logger",
    names=r"\b(secondselapsed|messageid)\b",
    gravity=False,
    sign=None,
)
PHYSICS_TOOLBOX = App(
    "physics_toolbox",
    "Physics Toolbox",
    preamble=r"#\s*sensor:",
    names=r"\bgf[xy]\b|\b(atotal|atms2)\b|\bax(ms2)?\b.*\btime\b.*\bwx",
    gravity=False,
    time_units="s",
    sign=None,
)
ACTIGRAPH = App(
    "actigraph",
    "ActiGraph",
    preamble="created by actigraph",
    units="g",
    gyro_units="deg/s",
    follows_summer_time=False,
)
GENEACTIV = App(
    "geneactiv", "GENEActiv", preamble=r"device type\W+gene", units="g", follows_summer_time=False
)
AXIVITY = App("axivity", "Axivity", units="g", gyro_units=None, follows_summer_time=False)
PHYPHOX = App(
    "phyphox",
    "phyphox",
    names=r"\b((linear)?acceleration|gyroscope)x\w*.*\btimes\b|\btimes x(ms2|rads) y",
    time_units="s",
)
STUDY = App("study", "the study format", names=r"\bax ay az\b.*\btimes\b")
TABLE = App("table", "a plain table", gravity=None, units=None, gyro_units=None, sign=None)

_APPS = (
    ACTIGRAPH,
    GENEACTIV,
    App("hyperimu", "HyperIMU", preamble=r"@\s*hyperimu", time_units="ms"),
    App(
        "edge_impulse",
        "Edge Impulse",
        preamble="^\\W*edge impulse",
        header="timestamp,accx,accy,accz",
        gyro_units=None,
    ),
    SENSOR_LOGGER,
    App(
        "sensorlog",
        "SensorLog",
        names=r"\bloggingtime|timestampsincereboot|\baccelerometeraccelerationx",
        units="g",
        time_units="s",
        sign="apple",
    ),
    App("androsensor", "AndroSensor", names=r"\btimesincestartinms\b|\byyyymodd", time_units="ms"),
    App("metawear", "MetaWear", names=r"\bepoch?ms\b.*\bxaxis", units="g", gyro_units="deg/s"),
    App("core_motion", "Core Motion", names=r"\buseracceleration[xy]\b", units="g", sign="apple"),
    App(
        "device_motion",
        "a browser",
        names=r"includinggravity|rotationratealpha",
        gravity=False,
        gyro_units="deg/s",
        sign=None,
    ),
    STUDY,
    PHYSICS_TOOLBOX,
    App(
        "matlab_mobile",
        "MATLAB Mobile",
        names=r"\b(acceleration|angularvelocity)timestamp\b.*\bx y z\b",
    ),
    PHYPHOX,
)


def recognise(table: Table, *, phyphox_metadata: bool) -> tuple[App, str]:
    """The app that wrote a table, and what gives it away."""
    names = " ".join(sorted(filter(None, map(squash, table.layout.names))))
    for app in _APPS:
        if app.preamble and re.search(app.preamble, table.layout.preamble, re.I):
            return app, "the lines above the table say so"
        if (app.names and re.search(app.names, names)) or (
            app.header and ",".join(map(squash, table.layout.names)).startswith(app.header)
        ):
            return app, "by the names of the columns"
    if phyphox_metadata:
        return PHYPHOX, "by its metadata"
    if not table.layout.has_header and len(table.layout.names) > 3 and _starts_with_g(table):
        return AXIVITY, "a time and three axes in g, with no header"
    return TABLE, "no app's layout fits"


def _starts_with_g(table: Table) -> bool:
    time, *axes = table.head_values(range(4))
    lengths = np.linalg.norm(np.clip(axes, -1e9, 1e9), axis=0)
    is_time = bool(np.mean(time[1:] < time[:-1]) < 0.05) if len(time) > 1 else False
    return is_time and bool(np.mean((lengths > 0.5) & (lengths < 2)) > 0.5)
