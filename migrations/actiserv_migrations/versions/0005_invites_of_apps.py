"""Which invites an app's backend made."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.add_column(
        "invites", sa.Column("by_app", sa.Boolean(), nullable=False, server_default=sa.false())
    )
