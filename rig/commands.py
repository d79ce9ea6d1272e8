"""The `actiserv` command, from its entry point but in this process."""

import io
import json
import re
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple
from unittest.mock import patch

import pytest

from actiserv_cli.main import main
from rig.needs import ROOT


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)

    def refusal(self):
        assert (self.status, self.out, self.err.count("\n")) == (2, "", 1), self.err
        return self.err


def command(*arguments):
    with (
        patch("sys.argv", ["actiserv", *map(str, arguments)]),
        redirect_stdout(io.StringIO()) as out,
        redirect_stderr(io.StringIO()) as err,
        pytest.raises(SystemExit) as end,
    ):
        main()
    return Outcome(end.value.code or 0, out.getvalue(), err.getvalue())


def undocumented_keys(name, printed):
    """Those of a command's JSON, and of the objects in its lists, that its docs leave out."""
    page = (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")
    section = page.split(f"\n## {name}\n")[1].partition("\n## ")[0]
    items = [item for value in printed.values() if isinstance(value, list) for item in value]
    keys = set(printed).union(*(item for item in items if isinstance(item, dict)))
    return keys - set(re.findall(r"`(\w+)`", section))
