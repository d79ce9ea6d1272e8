"""Loads the compiled runtime if there is one. ACTISERV_ENGINE may insist on `c` or on `numpy`."""

import ctypes
import logging
import os
from collections.abc import Mapping
from ctypes import c_double, c_int, c_size_t, c_void_p
from functools import cache
from typing import Any

import numpy as np

from actiserv_core.errors import ActiServError
from actiserv_core.native.build import VARIANTS, BuildError, build, in_checkout, library_path

log = logging.getLogger("actiserv")

_P = c_void_p
_SIGNATURES: dict[str, tuple[type | None, list[type]]] = {
    "actiserv_init": (None, [_P, c_int]),
    "actiserv_read_model": (c_int, [_P, _P, c_size_t]),
    "actiserv_host_state_bytes": (c_size_t, []),
    "actiserv_host_set_bytes": (c_size_t, []),
    "actiserv_host_cutter_bytes": (c_size_t, []),
    "actiserv_host_start_cutter": (None, [_P, c_int]),
    "actiserv_host_end_stretch": (None, [_P]),
    "actiserv_host_cut": (c_int, [_P, c_double, _P, _P, c_int, _P, _P]),
    "actiserv_host_viterbi": (None, [_P, _P, c_size_t, c_int, _P, _P]),
    "actiserv_host_feature_count": (c_int, [c_int]),
    "actiserv_host_describe": (None, [c_int, _P, c_int, c_int, _P]),
    "actiserv_host_decide": (None, [_P, _P, _P, _P, _P, c_int, c_int, _P]),
}


def in_c() -> bool:
    return _why_numpy(os.environ.get("ACTISERV_ENGINE", "")) is None


def engine() -> str:
    """Which of the two runs, in words."""
    reason = _why_numpy(os.environ.get("ACTISERV_ENGINE", ""))
    return "C" if reason is None else f"numpy, since {reason}"


@cache
def _why_numpy(wanted: str) -> str | None:
    if wanted not in ("", "c", "numpy"):
        raise ActiServError(
            f"ACTISERV_ENGINE is {wanted!r}. Set it to c or numpy, or unset it.", code="bad_engine"
        )
    if wanted == "numpy":
        return "ACTISERV_ENGINE says so"
    try:
        runtime()
    except (BuildError, OSError) as error:
        if wanted == "c":
            raise ActiServError(
                f"ACTISERV_ENGINE asks for the C runtime, but {error}.", code="bad_engine"
            ) from error
        log.info("Recognition runs in numpy, which is slower, since %s", error)
        return str(error)
    return None


@cache
def runtime() -> ctypes.CDLL:
    path = (build if in_checkout() else library_path)(_variant())
    if not path.exists():
        raise BuildError("this installation was made without a working C compiler")
    # Calls keep the interpreter's lock, so threads that share a recogniser cannot corrupt memory.
    return _declared(ctypes.PyDLL(str(path)))


def _declared(library: ctypes.CDLL) -> ctypes.CDLL:
    for name, (result, arguments) in _SIGNATURES.items():
        function = getattr(library, name)
        function.restype, function.argtypes = result, arguments
    return library


def _variant() -> str:
    """numpy has already asked the processor what it can do."""
    config: Mapping[str, Any] = np.show_config(mode="dicts")
    extensions = config.get("SIMD Extensions", {})
    present = {*extensions.get("baseline", ()), *extensions.get("found", ())}
    return "avx2" if "avx2" in VARIANTS and present & {"AVX2", "X86_V3"} else "plain"
