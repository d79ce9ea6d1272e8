"""Labelled time by activity, summed in the database."""

from sqlalchemy import JSON, ColumnElement, column, func, select, true
from sqlalchemy.orm import Session

from actiserv_server.recordings.tables import StoredRecording


def seconds_by_activity(session: Session, *which: ColumnElement[bool]) -> dict[str, float]:
    """Longest first."""
    is_sqlite = session.get_bind().dialect.name == "sqlite"
    each = func.json_each if is_sqlite else func.json_array_elements
    labels = each(StoredRecording.labels).table_valued(column("value", JSON))
    label = labels.c.value
    spans = (
        select(
            label["activity"].as_string().label("activity"),
            (label["end_s"].as_float() - label["start_s"].as_float()).label("seconds"),
        )
        .select_from(StoredRecording)
        .join(labels, true())
        .where(*which)
        .subquery()
    )
    total = func.sum(spans.c.seconds)
    totals = select(spans.c.activity, total).group_by(spans.c.activity)
    return dict(session.execute(totals.order_by(total.desc(), spans.c.activity)).all())
