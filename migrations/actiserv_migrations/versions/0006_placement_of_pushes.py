"""What the recogniser remembers of the placement, from one pushed message to the next."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.add_column("live_batches", sa.Column("placement", sa.JSON(), nullable=True))
