"""The entry point. It imports only the command that was asked for, so each needs only its extra."""

import io
import os
import sys
from typing import NoReturn

from actiserv import ActiServError, MissingExtraError


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # An activity may have any name, and a terminal only some letters. Stderr does this already.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        from actiserv_cli.group import run
    except ModuleNotFoundError:
        _refuse(str(MissingExtraError("The actiserv command", extra="cli")))
    try:
        run()
    except ActiServError as error:
        _refuse(str(error))
    except BrokenPipeError:
        # The reader has seen enough, as in `| head`. Python must not flush again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        _refuse(f"{error.filename}: {error.strerror}." if error.filename else str(error))


def _refuse(message: str) -> NoReturn:
    print(" ".join(message.splitlines()), file=sys.stderr)
    sys.exit(2)
