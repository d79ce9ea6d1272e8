"""A small study through real processes: a wearer for each source, and one table for them all."""

import csv
import io
import json
import re
import shutil
import subprocess
import zipfile
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from actiserv import Client
from actiserv.transport import Service
from rig.browser import PHONE, chromium
from rig.exports import push_messages
from rig.needs import ROOT, program
from rig.phone import join_by, wear
from rig.pockets import real
from rig.processes import until
from rig.stack import ADMIN_TOKEN, running_stack

ZONE = "Europe/Berlin"
# Half a minute before midnight, and before the clocks go back. Both lie on the grid of hops.
STARTS_S = [
    round(datetime(2026, 10, *when, 30, tzinfo=UTC).timestamp() / 1.28) * 1.28
    for when in ((24, 21, 59), (25, 0, 59))
]
SOURCES = {"file": "file", "logger": "push", "sdk": "device", "phone": "device"}
# A browser gives motion in steps of 0.1 m/s² and 0.1 degrees a second.
STEPS = np.repeat([0.1, np.radians(0.1)], 3)


@pytest.fixture(scope="module")
def stretches():
    parts = [("sitting", 15), ("walking", 45), ("running", 15)]
    worn = (np.concatenate([real(wearer, *part) for part in parts]) for wearer in ("w01", "w02"))
    return [np.rint(samples / STEPS) * STEPS for samples in worn]


def wear_the_phone_page(stack, link, stretches):
    def minutes_sent(external_id):
        days = stack.admin("GET", "days", params={"since": "2026-10-24"})["items"]
        return sum(day["recorded_min"] for day in days if day["external_id"] == external_id)

    with chromium() as browser, browser.new_context(**PHONE, timezone_id=ZONE) as context:
        page = context.new_page()
        join_by(page, link, "Keep my days")
        for start_s, stretch in zip(STARTS_S, stretches, strict=True):
            wear(page, stretch, start_s)
        until(lambda: minutes_sent("phone") >= minutes_sent("sdk") > 0, every_s=0.5)


def follow_the_docs(stack, file):
    """Run the commands of "Run a study", and return who is in its download."""
    script = re.findall(r"```bash\n(.*?)```", (ROOT / "docs/study.md").read_text(), re.DOTALL)
    shutil.copy(file, stack.folder / "wrist.csv")
    program("curl"), program("jq")
    subprocess.run(
        [program("bash"), "-euo", "pipefail", "-c", "".join(script)],
        env=stack.env | {"no_proxy": "127.0.0.1"},
        cwd=stack.folder,
        check=True,
        timeout=300,
    )
    with zipfile.ZipFile(stack.folder / "study.zip") as study:
        rows = csv.DictReader(io.StringIO(study.read("days.csv").decode()))
    return sorted({row["external_id"] for row in rows} - SOURCES.keys())


def test_the_table_equals_the_command_on_the_same_signals(tmp_path, stretches):
    times = [
        start_s + np.arange(len(s)) / 50 for start_s, s in zip(STARTS_S, stretches, strict=True)
    ]
    time_s, samples = np.concatenate(times), np.concatenate(stretches)
    file, header = tmp_path / "wear.csv", "time,ax,ay,az,gx,gy,gz"
    np.savetxt(file, np.column_stack([time_s, samples]), "%.8f", ",", header=header, comments="")

    with running_stack(tmp_path / "service") as stack:
        listed = {"external_ids": list(SOURCES), "timezone": ZONE}
        invited = stack.admin("POST", "invites/list", json=listed)["items"]
        invites = [one["invite"] for one in invited]
        stack.admin("PUT", "freeze")

        stack.admin("POST", "files", content=file.read_bytes(), params={"external_id": "file"})

        with Service(stack.url).connect() as api:
            token = api.request("POST", "/v1/join", json={"invite": invites[1]}).json()["token"]
        with Service(stack.url).connect(token) as api:
            for start_s, stretch in zip(STARTS_S, stretches, strict=True):
                for message in push_messages(stretch, start_s=start_s, batch_s=3):
                    api.request("POST", "/v1/push", json=message)

        client = Client.join(stack.url, invites[2], home=tmp_path / "home")
        started_at = datetime.fromtimestamp(STARTS_S[0], ZoneInfo(ZONE))
        recognizer = client.recognizer(share_timeline=True, started_at=started_at)
        for rows in np.array_split(np.arange(len(samples)), 50):
            recognizer.push(samples[rows], time_s=(time_s[rows] - time_s[0]).round(4))
        client.sync()

        wear_the_phone_page(stack, invited[3]["link"], stretches)

        stack.settle()
        served = stack.admin("GET", "days", params={"since": "2026-10-24"})["items"]
        with Service(stack.url).connect(ADMIN_TOKEN) as api:
            text = api.request("GET", "/v1/admin/days.csv").content.decode()
        strip = stack.admin("GET", f"wearers/{client.wearer}/days/2026-10-25")
        offline = stack.run("days", file, "--timezone", ZONE, "--json")

        assert follow_the_docs(stack, file) == ["P001"]

    expected = json.loads(offline.stdout)
    assert [day["date"] for day in expected] == ["2026-10-24", "2026-10-25"]
    assert all(day["steps"] > 10 and day["minutes"] for day in expected)
    measures = expected[0].keys() - {"file", "day", "sources"}
    for external_id, source in SOURCES.items():
        days = [day for day in served if day["external_id"] == external_id]
        assert [day["sources"] for day in days] == [[source]] * 2
        for day, same in zip(days, expected, strict=True):
            assert {key: day[key] for key in measures} == {key: same[key] for key in measures}
    assert [int(row["steps"]) for row in csv.DictReader(io.StringIO(text))] == [
        day["steps"] for day in served
    ]
    midnights = strip["start"], strip["end"]
    assert midnights == ("2026-10-25T00:00:00+02:00", "2026-10-26T00:00:00+01:00")
