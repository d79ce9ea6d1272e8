"""Staff tokens, tokens that only push, and what calmer training has to remember."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

TIME = sa.DateTime(timezone=True)


def upgrade() -> None:
    _staff_tokens()
    op.add_column("sign_ins", sa.Column("staff_token_id", sa.Integer()))
    op.add_column("audit_entries", sa.Column("actor", sa.String()))
    op.add_column("service", sa.Column("round_labelled_s", sa.Double()))
    op.add_column("service", sa.Column("round_at", TIME))
    for table, flag in (("tokens", "only_pushes"), ("wearers", "recovering"), ("jobs", "yields")):
        op.add_column(
            table, sa.Column(flag, sa.Boolean(), nullable=False, server_default=sa.false())
        )
    op.execute(
        "UPDATE jobs SET lane = 'personal', yields = true, published_at = NULL "
        "WHERE kind = 'personal' AND lane = 'global' AND state != 'done'"
    )


def _staff_tokens() -> None:
    op.create_table(
        "staff_tokens",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("role", sa.String(), nullable=False),
        sa.Column("sha256", sa.String(), nullable=False),
        sa.Column("created_at", TIME, nullable=False),
        sa.Column("revoked_at", TIME),
        sa.PrimaryKeyConstraint("id", name="pk_staff_tokens"),
        sa.UniqueConstraint("sha256", name="uq_staff_tokens_sha256"),
        sqlite_autoincrement=True,
    )
    in_use = sa.text("revoked_at IS NULL")
    op.create_index(
        "uq_staff_tokens_name",
        "staff_tokens",
        ["name"],
        unique=True,
        sqlite_where=in_use,
        postgresql_where=in_use,
    )
