"""Each family from an operator's choice, through the trainers, to a device's answers."""

from itertools import pairwise

import httpx2
import numpy as np
import pytest

from actiserv import Client
from actiserv_core.families import FAMILIES
from rig.motion import COMMON, motion
from rig.service import serving, settings_for

PLACEMENTS = {"sitting": "table", "walking": "pocket", "running": "pocket", "rowing": "hand"}


def join(service, home):
    def forward(request):
        headers = {name: value for name, value in request.headers.items() if name != "host"}
        answer = service.http.request(
            request.method, request.url.path, content=request.read(), headers=headers
        )
        return httpx2.Response(answer.status_code, headers=answer.headers, content=answer.content)

    invite = service.admin("POST", "/invites")["invite"]
    return Client.join(
        "http://127.0.0.1", invite, home=home, transport=httpx2.MockTransport(forward)
    )


def follow(client, *activities):
    samples = np.vstack([motion(activity, 10.24, seed=5) for activity in activities])
    return client.recognizer().push(samples, rate_hz=50)


def assert_obeys(client):
    """Sitting may not turn into running, and the device takes another way there."""
    results = follow(client, "sitting", "running")
    assert (results[0].activity, results[-1].activity) == ("sitting", "running")
    assert ("sitting", "running") not in pairwise(result.activity for result in results)
    model = client.recognizer().model
    walking, running, sitting = map(model.activities.index, ["walking", "running", "sitting"])
    odds = model.header.transitions[walking]
    assert odds[running] / odds[sitting] == pytest.approx(4, rel=0.02)


@pytest.mark.parametrize("family", FAMILIES)
def test_a_family_is_trained_selected_retrained_and_obeys_the_operator(family, tmp_path):
    with serving(settings_for(tmp_path / "data")) as service:
        service.admin("PUT", "/training", {"family": family})
        for number in range(3):
            service.import_wearer(number, seconds=12)
        service.admin("POST", "/activities", {"name": "rowing"})
        service.admin("PATCH", "/contexts", {"contexts": PLACEMENTS})
        for source, weight in ("sitting", 0), ("walking", 4):
            change = {"source": source, "target": "running", "weight": weight}
            service.admin("PATCH", "/transitions", change)
        service.settle()
        assert {each["family"] for each in service.admin.items("/sets?kind=subset")} == {family}

        client = join(service, tmp_path / "home")
        client.sync()
        assert client.recognizer().model.family == family
        assert_obeys(client)

        for activity in (*COMMON, "rowing"):
            client.record(activity, motion(activity, 15, seed=[9, len(activity)]), rate_hz=50)
        client.sync()
        service.settle()
        client.sync()
        outcomes = service.admin.items(f"/wearers/{client.wearer}/outcomes")

    model = client.recognizer().model
    assert (model.family, client.release.stage) == (family, "retrained")
    assert_obeys(client)
    for activity, placement in PLACEMENTS.items():
        answer = follow(client, activity)[-1]
        assert (answer.activity, answer.context) == (activity, placement)
    reasons = {outcome["stage"]: outcome["reason"] for outcome in outcomes}
    assert set(reasons) == {"selected", "masked", "retrained"}
    says_so = reasons["masked"] == f"The {family} family takes no mask."
    assert says_so == (model.classifier.mask_shape is None)
