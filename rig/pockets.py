"""A small service made of real recordings from phones in pockets (MotionSense)."""

from datetime import datetime
from functools import cache

from actiserv_readers.study import read_study
from actiserv_workers.runner.local import run_next
from rig.days import share
from rig.needs import shared
from rig.service import packed

KNOWN = ("sitting", "walking", "running")
RATE_HZ = 50
MORNING = datetime.fromisoformat("2026-06-01T08:00+02:00")


@cache
def _study():
    return read_study(shared("studies/motionsense.zip"))


@cache
def _samples(wearer, activity):
    entries = (entry for entry in _study().entries if (entry.wearer, entry.visit) == (wearer, 1))
    entry = next(entry for entry in entries if entry.spans[0].activity == activity)
    return _study().load(entry).samples


def real(wearer, activity, seconds=20, *, after_s=3):
    return _samples(wearer, activity)[after_s * RATE_HZ : (after_s + seconds) * RATE_HZ]


def labelled(activity, samples):
    return {"labels": [{"activity": activity}], "signal": packed(samples)}


def populate(service):
    """Three imported wearers, and a device with a personal model and something for every page."""
    for wearer in ("w01", "w02", "w03"):
        for activity in KNOWN:
            names = {"study": "motionsense", "wearer": wearer, "name": activity}
            service.admin("POST", "/imports", labelled(activity, real(wearer, activity)) | names)
    service.settle()
    device = service.join(name="w04")
    device.release()
    for activity in (*KNOWN, "standing"):
        body = labelled(activity, real("w04", activity)) | {"add_activities": True}
        device("PUT", f"/recordings/{activity}", body)
    signal = packed(real("w04", "walking", 3, after_s=30))
    device(
        "PUT", "/corrections/1", {"activity": "walking", "answered": "running", "signal": signal}
    )
    device("PUT", "/recordings/wrong", labelled("sitting", real("w04", "running", 10, after_s=30)))
    device("PUT", "/reports/1", {"works": False, "note": "Stairs are taken for walking."})
    share(device, MORNING, ("sitting", 20), ("walking", 10), utc_offset_min=120)
    service.admin("POST", "/invites", {"note": "unused"})
    service.settle()
    return device


def fail_a_round(service):
    """Returns the id of a job that has used up its tries."""

    def fail(_claim):
        raise OSError("No space left on device")

    failed = "SELECT id FROM jobs WHERE state = 'failed'"
    service.admin("POST", "/rounds")
    while not service.rows(failed):
        run_next(service.sessions, "global", {"global": fail})
    return service.rows(failed)[0][0]
