import re

import pytest

from rig.crowd import copy_wearer
from rig.pages import words_of
from rig.service import on_both

GREEN = "Recognition is working"


@pytest.fixture
def calm(service, device, monkeypatch):
    """Nothing but the scores is left for the banner to speak of."""
    monkeypatch.setattr("actiserv_server.dashboard.pages.overview.workers_by_role", lambda _: {})
    device("PUT", "/reports/2", {"works": True})
    service.rows("UPDATE recordings SET state = 'accepted'")
    service.rows("UPDATE jobs SET result = '{}'")
    return service


def checked(service, accuracy, windows, base=0.7):
    scores = f"accuracy = {accuracy}, previous_accuracy = {base}, base_accuracy = {base}"
    service.rows(f"UPDATE outcomes SET {scores}, checked = {windows}")


@on_both
def test_the_banner_is_green_only_if_everyone_scores_well_on_enough_windows(calm, operator):
    for accuracy, windows, base, words in [
        (0.8, 20, 0.7, GREEN),
        (0.79, 20, 0.7, "1 wearer needs attention"),
        (1, 19, 0.7, "measured for none of 1 wearer"),
        ("NULL", 0, "NULL", "measured for none of 1 wearer"),
    ]:
        checked(calm, accuracy, windows, base)
        page = words_of(operator.get("/"))
        assert (words in page, GREEN in page) == (True, words == GREEN)
    checked(calm, 1, 20)
    calm.join()
    assert "measured for 1 of 2 wearers" in words_of(operator.get("/"))
    calm.rows("""UPDATE jobs SET result = '{"accel": {"kept": "It forgets cycling."}}'""")
    assert "A new base was refused" in operator.get("/")
    assert "It forgets cycling." in operator.get("/community")


@on_both
def test_the_overview_compares_the_same_wearers_on_the_same_windows(calm, operator, device):
    checked(calm, 0.9, 40)
    copy_wearer(calm.sessions, device.id, 2)
    # One was never measured, and one on other windows, which the base finds harder.
    first, second = (row[0] for row in calm.rows("SELECT id FROM wearers WHERE id LIKE 'copy%'"))
    calm.rows(f"UPDATE outcomes SET checked = 3, base_accuracy = 0 WHERE wearer_id = '{first}'")
    calm.rows(
        f"UPDATE outcomes SET accuracy = 0.8, base_accuracy = 0.5 WHERE wearer_id = '{second}'"
    )
    assert "2 wearers 60.0% → 85.0%" in words_of(operator.get("/"))


def test_a_release_is_scored_beside_the_one_before_it_in_its_own_check(service, operator, device):
    released = next(one for one in device.items("/outcomes") if one["release_number"])
    table = re.search(
        r'id="releases".*?</table>', operator.get(f"/wearers/{device.id}?tab=model"), re.DOTALL
    )
    pair = f"{released['previous_accuracy']:.1%} → {released['accuracy']:.1%}"
    assert pair in words_of(table[0])
