"""GENEActiv's loggers, and the CSV files of its software."""

from actiserv_readers.apps.app import App
from actiserv_readers.tables.table import Table
from actiserv_readers.timing.dates import any_stamp


def _has_epochs(table: Table) -> bool:
    """Summaries have the header of raw data, but a row a second or fewer."""
    stamps = list(filter(None, (any_stamp(row[0]) for row in table.layout.rows)))
    return len(stamps) > 1 and stamps[-1].local_s - stamps[0].local_s > (len(stamps) - 1) / 1.5


APP = App(
    "geneactiv",
    "GENEActiv",
    preamble=r"device type\W+gene",
    units="g",
    follows_summer_time=False,
    is_summary=_has_epochs,
)
