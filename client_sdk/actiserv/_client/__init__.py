"""A device's side of the service: its identity, its outbox and its releases."""

from actiserv._client.client import Client
from actiserv._client.outbox import SetAside
from actiserv._client.releases import Release
from actiserv._client.updates import Question, Suspect, SyncReport

__all__ = ["Client", "Question", "Release", "SetAside", "Suspect", "SyncReport"]
