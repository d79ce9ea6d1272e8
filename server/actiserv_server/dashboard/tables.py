from datetime import datetime

from sqlalchemy.orm import Mapped, mapped_column

from actiserv_server.storage.base import Base


class SignIn(Base):
    __tablename__ = "sign_ins"

    digest: Mapped[str] = mapped_column(primary_key=True)
    """Of the cookie, keyed with the admin token, so that a new token signs everyone out."""
    staff_token_id: Mapped[int | None]
    """None for the admin token."""
    expires_at: Mapped[datetime]
