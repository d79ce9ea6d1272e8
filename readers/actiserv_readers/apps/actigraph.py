"""ActiGraph's loggers, and the CSV files of ActiLife."""

import re

from actiserv_readers.apps.app import App
from actiserv_readers.tables.table import Table


def _has_epochs(table: Table) -> bool:
    period = re.search(r"epoch period\D*([\d:]+)", table.layout.preamble, re.I)
    return bool(period and period[1].strip("0:"))


APP = App(
    "actigraph",
    "ActiGraph",
    preamble="created by actigraph",
    units="g",
    gyro_units="deg/s",
    follows_summer_time=False,
    idle_s=10.0,  # ActiLife fills the device's idle sleep with its last reading.
    sleeps=True,
    is_summary=_has_epochs,
)
