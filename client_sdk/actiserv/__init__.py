"""ActiServ's SDK. The names here are its whole public interface."""

from actiserv._errors import ActiServError, InputError, MissingExtraError, ModelError
from actiserv._model.model import Model
from actiserv._recognizer import Recognizer, Result
from actiserv._signal.recording import Recording

__all__ = [
    "ActiServError",
    "InputError",
    "MissingExtraError",
    "Model",
    "ModelError",
    "Recognizer",
    "Recording",
    "Result",
]
