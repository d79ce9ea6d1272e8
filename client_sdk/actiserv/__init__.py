"""ActiServ's SDK. The names here are its whole public interface."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

from actiserv._recognizer import Recognizer, Result
from actiserv_core.errors import (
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
from actiserv_core.model.model import Model
from actiserv_core.signal.recording import Recording
from actiserv_readers.findings import ReadWarning
from actiserv_readers.read import read

if TYPE_CHECKING:
    from actiserv._client import Client, Question, Release, SetAside, Suspect, SyncReport
else:

    def __getattr__(name: str) -> type:
        """HTTP and signatures would double the import time of a program that only recognises."""
        if name not in __all__:
            raise AttributeError(f"module 'actiserv' has no attribute {name!r}")
        return getattr(_import_module("actiserv._client"), name)


__all__ = [
    "ActiServError",
    "BusyError",
    "Client",
    "InputError",
    "MissingExtraError",
    "Model",
    "ModelError",
    "OutboxFullError",
    "Question",
    "ReadWarning",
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
    "read",
]
