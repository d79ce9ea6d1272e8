"""Days as a table: a row for each, and a column for each measure."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

COLUMNS = {
    "date": "The wearer's local day, from midnight to midnight; UTC where no zone is known.",
    "valid": "Whether the device was worn for long enough: 16 hours, unless set otherwise.",
    "recorded_min": "Minutes with a signal.",
    "worn_min": "Of those, the minutes outside any stretch of an hour or more without a stir.",
    "unknown_min": "Worn minutes that were like nothing the model knows.",
    "steps": "Steps while worn.",
    "cadence_spm": "Steps a minute during steady stepping.",
    "peak30_spm": "Steps a minute in the 30 minutes with the most, which need not be adjacent.",
    "enmo_mg": "The mean over worn time of max(|a| - 1 g, 0), in thousandths of a g.",
    "inactive_min": "Worn minutes with an ENMO, over 5.12 s, below light.",
    "light_min": "The same, from 40 mg unless set otherwise.",
    "moderate_min": "The same, from 100 mg unless set otherwise.",
    "vigorous_min": "The same, from 400 mg unless set otherwise.",
    "mvpa_min": "Moderate and vigorous minutes together, however short their bouts.",
    "models": "The models that gave the answers.",
    "sources": "Where the day came from: device, file or push.",
}
BY_ACTIVITY = {
    "minutes": "Worn minutes of the activity.",
    "bouts": "Its unbroken runs, however short.",
}


def as_text(cell: str) -> str:
    """Keep a spreadsheet from running a name that someone typed as a formula."""
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell


def header(activities: Sequence[str]) -> list[str]:
    """The measure comes first, so that no activity's name can be another column's."""
    return [*COLUMNS, *(f"{measure}_{name}" for measure in BY_ACTIVITY for name in activities)]


def cells(day: Mapping[str, Any], activities: Sequence[str]) -> list[object]:
    by_activity = [day[measure].get(name, 0) for measure in BY_ACTIVITY for name in activities]
    return [*(day[column] for column in COLUMNS), *by_activity]


def csv_line(row: Sequence[object]) -> str:
    """Text is quoted and numbers are not. What is missing is empty, as R and pandas expect."""
    return ",".join(map(_cell, row)) + "\n"


def _cell(value: object) -> str:
    match value:
        case None:
            return ""
        case bool():
            return str(value).upper()
        case datetime():
            return value.isoformat(timespec="milliseconds")
        case list():
            return _cell(" ".join(value))
        case str():
            return '"' + as_text(value).replace('"', '""') + '"'
    return str(value)
