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
