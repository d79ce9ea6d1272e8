"""The key that signs releases. Devices pin its public half when they join."""

from base64 import b64encode

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from sqlalchemy import select
from sqlalchemy.orm import Session

from actiserv_server.installation.tables import Service


def new_signing_key() -> bytes:
    return Ed25519PrivateKey.generate().private_bytes_raw()


def public_key(session: Session) -> str:
    return b64encode(_private_key(session).public_key().public_bytes_raw()).decode()


def sign(session: Session, statement: bytes) -> str:
    return b64encode(_private_key(session).sign(statement)).decode()


def _private_key(session: Session) -> Ed25519PrivateKey:
    return Ed25519PrivateKey.from_private_bytes(session.scalars(select(Service.signing_key)).one())
