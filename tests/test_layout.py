"""What import-linter cannot see: it follows modules, not the names taken from them."""

import ast

from rig.needs import ROOT

FOLDERS = ("core", "readers", "learning", "client_sdk", "server", "workers", "cli")


def imports_in(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def test_no_private_name_crosses_a_package():
    crossing = [
        (path.name, name)
        for folder in FOLDERS
        for path in (ROOT / folder).glob("actiserv*/**/*.py")
        for name in imports_in(path)
        if name.startswith("actiserv")
        and "._" in name
        and name.split(".")[0] != path.relative_to(ROOT).parts[1]
    ]
    assert crossing == []


def test_benchmarks_do_not_import_the_tests():
    paths = [*(ROOT / "benchmarks").rglob("*.py"), *(ROOT / "rig").rglob("*.py")]
    assert not [name for path in paths for name in imports_in(path) if name.startswith("tests")]
