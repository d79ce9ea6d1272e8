"""ActiServ's SDK. The names here are its whole public interface."""

from actiserv._client.client import Client
from actiserv._client.outbox import SetAside
from actiserv._client.releases import Release
from actiserv._client.updates import Suspect, SyncReport
from actiserv._errors import (
    ActiServError,
    BusyError,
    InputError,
    MissingExtraError,
    ModelError,
    OutboxFullError,
    RefusedError,
    StorageError,
    UnreachableError,
)
from actiserv._model.model import Model
from actiserv._recognizer import Recognizer, Result
from actiserv._signal.recording import Recording

__all__ = [
    "ActiServError",
    "BusyError",
    "Client",
    "InputError",
    "MissingExtraError",
    "Model",
    "ModelError",
    "OutboxFullError",
    "Recognizer",
    "Recording",
    "RefusedError",
    "Release",
    "Result",
    "SetAside",
    "StorageError",
    "Suspect",
    "SyncReport",
    "UnreachableError",
]
