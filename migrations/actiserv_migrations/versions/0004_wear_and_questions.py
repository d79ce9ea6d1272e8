"""Wear, questions, the choice of activities, partly wrong labels, and scores that compare."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"

TIME = sa.DateTime(timezone=True)
BIG_ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.add_column("service", sa.Column("recognised", sa.JSON()))
    op.add_column("wearers", sa.Column("dropped", sa.JSON()))
    op.add_column("module_sets", sa.Column("base_score", sa.Double()))
    op.add_column("outcomes", sa.Column("base_accuracy", sa.Double()))
    op.add_column("outcomes", sa.Column("checked", sa.Integer()))
    op.add_column(
        "recordings",
        sa.Column("partly_used", sa.Boolean(), nullable=False, server_default=sa.false()),
    )
    op.create_table(
        "wear_pieces",
        *_keys("wear_pieces"),
        sa.Column("key", sa.String(), nullable=False),
        sa.Column("started_at", TIME, nullable=False),
        sa.Column("utc_offset_s", sa.Integer(), nullable=False),
        sa.Column("sensors", sa.String(), nullable=False),
        sa.Column("kind", sa.Integer(), nullable=False),
        sa.Column("window_count", sa.Integer(), nullable=False),
        sa.Column("created_at", TIME, nullable=False),
        sa.Column("counts", sa.LargeBinary(), nullable=False),
        sa.UniqueConstraint("wearer_id", "key", name="uq_wear_pieces_wearer_id_key"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "questions",
        *_keys("questions"),
        sa.Column("state", sa.String(), nullable=False),
        sa.Column("rank", sa.Integer(), nullable=False),
        sa.Column("guess", sa.String(), nullable=False),
        sa.Column("window_at", TIME, nullable=False),
        sa.Column("reach_s", sa.Double(), nullable=False),
        sa.Column("utc_offset_s", sa.Integer(), nullable=False),
        sa.Column("at_s", sa.Double(), nullable=False),
        sa.Column("created_at", TIME, nullable=False),
        sa.Column("closed_at", TIME),
        sa.Column("signal", sa.LargeBinary()),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_questions_wearer_id_state", "questions", ["wearer_id", "state"])


def _keys(table: str) -> list[sa.schema.SchemaItem]:
    return [
        sa.Column("id", BIG_ID, nullable=False),
        sa.Column("wearer_id", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=f"pk_{table}"),
        sa.ForeignKeyConstraint(
            ["wearer_id"], ["wearers.id"], name=f"fk_{table}_wearer_id", ondelete="CASCADE"
        ),
    ]
