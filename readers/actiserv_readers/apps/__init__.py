"""The apps and loggers whose habits are known, a file each."""

from actiserv_readers.apps import (
    actigraph,
    androsensor,
    axivity,
    browser,
    core_motion,
    edge_impulse,
    empatica,
    geneactiv,
    hyperimu,
    matlab_mobile,
    metawear,
    phyphox,
    physics_toolbox,
    plain,
    sensor_logger,
    sensorlog,
)
from actiserv_readers.apps.app import App
from actiserv_readers.apps.metadata import Metadata
from actiserv_readers.tables.table import Table

# The first that fits is taken, so those with the plainest marks come first.
APPS = [
    actigraph.APP,
    geneactiv.APP,
    hyperimu.APP,
    edge_impulse.APP,
    empatica.APP,
    sensor_logger.APP,
    sensorlog.APP,
    androsensor.APP,
    metawear.APP,
    core_motion.APP,
    browser.APP,
    plain.STUDY,
    physics_toolbox.APP,
    matlab_mobile.APP,
    phyphox.APP,
    axivity.APP,
]


def recognise(table: Table, metadata: Metadata) -> tuple[App, str]:
    """The app that wrote a table, and what gives it away."""
    for app in APPS:
        if reason := app.evidence(table):
            return app, reason
    if metadata.phyphox:
        return phyphox.APP, "by its metadata"
    return plain.TABLE, "no app's layout fits"
