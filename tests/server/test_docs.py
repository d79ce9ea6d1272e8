"""The docs' pages on the API and on security hold."""

import re
import subprocess

from actiserv_server.storage.schema import metadata
from rig.motion import write_study
from rig.needs import ROOT, program
from rig.stack import running_stack


def page(name):
    return (ROOT / "docs" / name).read_text()


def test_the_curl_calls_run_and_print_what_the_page_shows(tmp_path):
    for name in ("curl", "jq", "openssl"):
        program(name)
    study = write_study(tmp_path / "study", wearers=1, seconds=30)
    (study / "w0-v1-walking.csv").rename(tmp_path / "walk.csv")
    script = "".join(re.findall(r"```bash\n(.*?)```", page("curl.md"), re.DOTALL))
    with running_stack(tmp_path / "service") as stack:
        done = subprocess.run(
            [program("bash"), "-euo", "pipefail", "-c", script],
            env=stack.env | {"no_proxy": "127.0.0.1"},
            cwd=tmp_path,
            capture_output=True,
            text=True,
            timeout=600,
        )
    assert done.returncode == 0, done.stdout + done.stderr
    assert done.stdout.replace("\n", "") == "".join(re.findall(r"^# (.*)", script, re.MULTILINE))


def test_the_api_page_lists_exactly_the_routes(common):
    listed = set()
    for table in page("api.md").split("\n\n"):
        prefix = re.match(r"\| (?:under `(\S+)`)?|", table)[1] or ""
        for methods, path in re.findall(r"`([A-Z, ]+) (/\S+)`", table if table[0] == "|" else ""):
            listed |= {(method.lower(), prefix + path) for method in methods.split(", ")}
    paths = common.app.openapi()["paths"]
    assert listed == {(method, path) for path in paths for method in paths[path]}


def test_every_table_has_a_stated_rule_for_how_long_it_is_kept():
    rows = page("security.md").partition("## What is stored")[2].partition("\n## ")[0]
    cells = re.findall(r"^\|.+\|.*\w.*\| (`.+`) \|$", rows, re.MULTILINE)
    assert set(re.findall(r"\w+", " ".join(cells))) == set(metadata.tables)
