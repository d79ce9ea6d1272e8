"""Timelines in blocks, days, files with no label, external ids, and activities of one's own."""

import json
import zlib
from collections.abc import Sequence
from datetime import UTC, date, datetime, timedelta
from itertools import groupby
from typing import Any

import numpy as np
import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

TIME = sa.DateTime(timezone=True)
BLOCK_HOPS = 2700
BLOCKS_PER_DAY = 25


def upgrade() -> None:
    for table in ("wearers", "invites"):
        op.add_column(table, sa.Column("external_id", sa.String()))
        op.add_column(table, sa.Column("timezone", sa.String()))
    op.create_index("ix_wearers_external_id", "wearers", ["external_id"], unique=True)
    op.add_column("service", sa.Column("frozen_at", TIME))
    op.add_column(
        "module_sets", sa.Column("frozen", sa.Boolean(), nullable=False, server_default=sa.false())
    )
    op.create_index("ix_module_sets_frozen", "module_sets", ["frozen"])
    _activities()
    _files()
    _days()
    _carry_over(_timeline_blocks(), _stale_days())
    op.drop_table("live_windows")


def _wearers_table(name: str, key: sa.Column[Any], *columns: sa.Column[Any]) -> sa.Table:
    return op.create_table(
        name,
        sa.Column("wearer_id", sa.String(), nullable=False),
        key,
        *columns,
        sa.ForeignKeyConstraint(
            ["wearer_id"], ["wearers.id"], name=f"fk_{name}_wearer_id", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("wearer_id", key.name, name=f"pk_{name}"),
    )


def _activities() -> None:
    # Until now every activity was everyone's, and models may have learnt them so.
    op.add_column(
        "activities", sa.Column("shared", sa.Boolean(), nullable=False, server_default=sa.true())
    )
    name = sa.ForeignKey("activities.name", name="fk_own_activities_name", ondelete="CASCADE")
    _wearers_table("own_activities", sa.Column("name", sa.String(), name, nullable=False))
    op.create_table(
        "former_activities",
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("successor", sa.String()),
        sa.Column("owner_id", sa.String()),
        sa.ForeignKeyConstraint(
            ["owner_id"], ["wearers.id"], name="fk_former_activities_owner_id", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("name", name="pk_former_activities"),
    )


def _files() -> None:
    _wearers_table(
        "wear_files",
        sa.Column("key", sa.String(), nullable=False),
        sa.Column("sha256", sa.String(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("format", sa.String(), nullable=False),
        sa.Column("asked", sa.JSON(), nullable=False),
        sa.Column("state", sa.String(), nullable=False),
        sa.Column("progress", sa.Double(), nullable=False),
        sa.Column("duration_s", sa.Double()),
        sa.Column("warnings", sa.JSON(), nullable=False),
        sa.Column("error", sa.String()),
        sa.Column("created_at", TIME, nullable=False),
    )
    op.create_table(
        "file_parts",
        sa.Column("wearer_id", sa.String(), nullable=False),
        sa.Column("key", sa.String(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False, autoincrement=False),
        sa.Column("data", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(
            ["wearer_id", "key"],
            ["wear_files.wearer_id", "wear_files.key"],
            name="fk_file_parts_wearer_id",
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("wearer_id", "key", "number", name="pk_file_parts"),
    )


def _days() -> None:
    _wearers_table(
        "days",
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("revision", sa.BigInteger(), nullable=False),
        sa.Column("valid", sa.Boolean(), nullable=False),
        sa.Column("recorded_min", sa.Double(), nullable=False),
        sa.Column("worn_min", sa.Double(), nullable=False),
        sa.Column("totals", sa.JSON(), nullable=False),
        sa.Column("bouts", sa.LargeBinary(), nullable=False),
    )
    op.create_index("ix_days_date_wearer_id", "days", ["date", "wearer_id"])
    op.create_index("ix_days_revision", "days", ["revision"])
    reckoning = op.create_table(
        "reckoning",
        sa.Column("id", sa.Integer(), nullable=False, autoincrement=False),
        sa.Column("revision", sa.BigInteger(), nullable=False),
        sa.Column("valid_day_h", sa.Double(), nullable=False),
        sa.Column("intensity_mg", sa.JSON(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_reckoning"),
    )
    first = {"id": 1, "revision": 0, "valid_day_h": 16.0, "intensity_mg": [40.0, 100.0, 400.0]}
    op.bulk_insert(reckoning, [first])


def _timeline_blocks() -> sa.Table:
    table = _wearers_table(
        "timeline_blocks",
        sa.Column("number", sa.Integer(), nullable=False, autoincrement=False),
        sa.Column("data", sa.LargeBinary(), nullable=False),
    )
    op.create_index("ix_timeline_blocks_number", "timeline_blocks", ["number"])
    return table


def _stale_days() -> sa.Table:
    table = _wearers_table(
        "stale_days",
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("marked_at", TIME, nullable=False),
    )
    op.create_index("ix_stale_days_marked_at", "stale_days", ["marked_at"])
    return table


def _carry_over(blocks: sa.Table, stale_days: sa.Table) -> None:
    """A window was known by its first hop, and is now by its second."""
    connection, day_hops = op.get_bind(), BLOCK_HOPS * BLOCKS_PER_DAY
    found = sa.text(f"SELECT DISTINCT wearer_id, (hop + 1) / {day_hops} FROM live_windows")
    of_day = sa.text(
        "SELECT hop + 1, activity, context, model, unknown, reliability FROM live_windows "
        "WHERE wearer_id = :wearer_id AND hop BETWEEN :first AND :last ORDER BY hop"
    )
    for wearer_id, day in connection.execute(found).all():
        own = {"wearer_id": wearer_id}
        hops = {"first": day * day_hops - 1, "last": (day + 1) * day_hops - 2}
        windows = connection.execute(of_day, own | hops).all()
        for number, block in groupby(windows, lambda window: window[0] // BLOCK_HOPS):
            connection.execute(blocks.insert(), own | {"number": number, "data": _pack([*block])})
        marked = {"date": date(1970, 1, 1) + timedelta(days=day), "marked_at": datetime.now(UTC)}
        connection.execute(stale_days.insert(), own | marked)


def _pack(windows: Sequence[Sequence[Any]]) -> bytes:
    """Format 1 of a block, with no offset, steps or measures."""
    answers = sorted({tuple(window[1:4]) for window in windows})
    places = [window[0] % BLOCK_HOPS for window in windows]
    values = [
        ("<u2", [answers.index(tuple(window[1:4])) + 1 for window in windows]),
        ("u1", [window[4] for window in windows]),
        ("u1", 0),
        ("<i2", -32768),
        ("<u2", [round(window[5] * 32768) for window in windows]),
        ("u1", 255),
        *[(kind, 0) for kind in ("<u2", "<i2", "i1", "i1", "i1")],
    ]
    parts = [json.dumps([[*answer, "push", False] for answer in answers]).encode(), b"\n"]
    for kind, value in values:
        column = np.zeros(BLOCK_HOPS, kind)
        column[places] = value
        epochs = column.reshape(-1, 4).T.copy()
        epochs[1:] -= epochs[0]
        parts.append(epochs.reshape(-1, 1).view(np.uint8).T.tobytes())
    return b"\x01" + zlib.compress(b"".join(parts))
