"""Axivity's loggers, and the CSV files of OmGui and cwa-convert."""

import numpy as np

from actiserv_readers.apps.app import App
from actiserv_readers.tables.table import Table


def _starts_with_g(table: Table) -> str | None:
    if table.layout.has_header or len(table.layout.names) < 4:
        return None
    time, *axes = table.head_values(range(4)).clip(-1e20, 1e20)
    lengths = np.linalg.norm(np.clip(axes, -1e9, 1e9), axis=0)
    if len(time) < 2 or np.mean(time[1:] < time[:-1]) > 0.05:
        return None
    in_g = np.mean((lengths > 0.5) & (lengths < 2)) > 0.5
    is_axis = np.mean(axes[0][1:] > axes[0][:-1]) < 0.9 and np.any(axes[0] % 1 > 0)
    return "a time and three axes in g, with no header" if in_g and is_axis else None


APP = App(
    "axivity",
    "Axivity",
    looks=_starts_with_g,
    units="g",
    gyro_units=None,
    likely_gyro_units="deg/s",
    follows_summer_time=False,
)
