"""A table in which the rows of several sensors alternate, with a column that says whose each is."""

import re
from collections.abc import Iterator

from actiserv_readers.containers.documents import list_sensors
from actiserv_readers.tables.cells import split_cells
from actiserv_readers.tables.table import Table
from actiserv_readers.tables.text import decode, line_blocks
from actiserv_readers.units import squash

_SENSOR_COLUMN = re.compile(r"sensor(type|name|id)?|type|name|source")
# The numbers are those of Android's `Sensor.TYPE_*`.
_ANDROID = {"1": "accelerometer", "4": "gyroscope", "9": "gravity", "10": "linear acceleration"}


def unstacked(table: Table) -> list[Table]:
    """A table for each motion sensor, or else the table itself."""
    for column, name in enumerate(map(squash, table.layout.names)):
        if _SENSOR_COLUMN.fullmatch(name):
            numbered = _ANDROID if name == "sensortype" else {}
            cells = set(table.head([], [column])[column].unique().to_pylist())
            sensors = {squash(numbered.get(text := decode(cell).strip(), text)) for cell in cells}
            if len(sensors) > 1 and any("acc" in sensor for sensor in sensors):
                files = list_sensors(table.file.path, _records(table, column, numbered))
                return [found for file in files if (found := Table.open(file))]
    return [table]


def _records(table: Table, column: int, numbered: dict[str, str]) -> Iterator[dict[str, str]]:
    layout, skipped = table.layout, table.layout.skip_bytes
    names = [*layout.names[:column], "sensor", *layout.names[column + 1 :]]
    for block in line_blocks(table.file):
        for line in decode(block[skipped:]).splitlines():
            record = dict(zip(names, split_cells(line, layout.delimiter), strict=False))
            if sensor := record.get("sensor"):
                yield record | {"sensor": numbered.get(sensor, sensor)}
        skipped = 0
