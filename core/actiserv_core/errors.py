"""Everything that the SDK raises on purpose."""


class ActiServError(Exception):
    """The base of all errors. `code` is stable; the message names the cause and the remedy."""

    code = "error"

    def __init__(self, message: str, *, code: str | None = None) -> None:
        super().__init__(message)
        if code is not None:
            self.code = code


class InputError(ActiServError, ValueError):
    """Samples, a file or an argument cannot be used."""

    code = "bad_input"


class ModelError(ActiServError):
    """A model or mask is damaged, forged, or not made for this use."""

    code = "damaged_model"


class MissingExtraError(ActiServError, ImportError):
    """A feature needs an optional part of the distribution."""

    code = "missing_extra"

    def __init__(self, feature: str, *, extra: str) -> None:
        super().__init__(f"{feature} needs the [{extra}] extra. Install 'actiserv[{extra}]'.")


class UnreachableError(ActiServError):
    """The service gave no usable answer. Nothing is lost; try again later."""

    code = "unreachable"


class BusyError(UnreachableError):
    """The service asked to be left alone for `retry_after_s` seconds."""

    code = "busy"

    def __init__(self, message: str, *, retry_after_s: float = 0.0) -> None:
        super().__init__(message)
        self.retry_after_s = retry_after_s


class RefusedError(ActiServError):
    """The service understood and said no, with its own `code`. Asking again will not help."""

    code = "refused"

    def __init__(self, message: str, *, code: str | None = None, status: int = 400) -> None:
        super().__init__(message, code=code)
        self.status = status


class StorageError(ActiServError):
    """A device's own files cannot be read or written."""

    code = "storage"


class OutboxFullError(StorageError):
    """There is no room for a record. Nothing that was waiting has been dropped."""

    code = "outbox_full"
