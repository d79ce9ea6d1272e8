"""The dashboard's pages, and an operator who uses them without a browser."""

import re
from html import unescape
from typing import get_args

from actiserv_server.dashboard.mounting import GUARDED
from actiserv_server.dashboard.pages.wearer_tabs import Tab
from rig.service import ADMIN_TOKEN

LISTS = (
    "/",
    "/wearers",
    "/wearers?only=attention&order=score",
    "/wearers?search=0&order=labelled",
    "/recordings",
    "/recordings?state=all",
    "/activities",
    "/activities/edit?name=walking",
    "/community",
    "/jobs",
    "/invites",
    "/data",
    "/staff",
    "/audit",
)


def every_page(service, wearer_id):
    recording = service.admin.items(f"/recordings?wearer_id={wearer_id}")[0]["id"]
    tabs = [f"/wearers/{wearer_id}?tab={tab}" for tab in get_args(Tab)]
    days = service.admin.items(f"/days?wearer={wearer_id}")[-1:]
    tabs += [f"/wearers/{wearer_id}/days/{day['date']}" for day in days]
    return [*LISTS, *tabs, f"/recordings/{recording}", f"/sets/{service.base()['id']}"]


def guarded_paths(method, device):
    """Every route behind the sign-in, with its blanks filled in."""
    blanks = {"wearer_id": device.id, "verdict": "quarantine"}
    return [
        re.sub(r"{(\w+)}", lambda blank: blanks.get(blank[1], "1"), route.path)
        for page in GUARDED
        for route in page.router.routes
        if method in route.methods
    ]


def words_of(page):
    return " ".join(unescape(re.sub(r"<[^>]*>", " ", page)).split())


class Operator:
    def __init__(self, service, token=ADMIN_TOKEN):
        self.http = service.http
        self.http.post("/sign-in", data={"token": token}, follow_redirects=False)
        self.form_token = re.search(r'name="form_token" value="(\w+)"', self.get("/audit"))[1]

    def get(self, path):
        response = self.http.get(path, headers={"Accept": "text/html"}, follow_redirects=False)
        assert response.status_code == 200, (path, response.text)
        return response.text

    def post(self, path, files=None, **fields):
        data = {"form_token": self.form_token, **fields}
        return self.http.post(path, data=data, files=files, headers={"Accept": "text/html"})
