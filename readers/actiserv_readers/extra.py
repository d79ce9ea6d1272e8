"""The readers' libraries are optional, and imported only where they are used."""

from importlib.util import find_spec

from actiserv_core.errors import MissingExtraError


def require_extra() -> None:
    if not all(map(find_spec, ("pyarrow", "python_calamine", "charset_normalizer"))):
        raise MissingExtraError("Reading files", extra="cli")
