import math
from itertools import product

import pytest

from actiserv_learning.families import family_named
from benchmarks.page import Table, with_table
from benchmarks.papers.bound import error_bound, machine_count
from benchmarks.papers.hapt import official, read_hapt
from rig.needs import shared

FLOORS = {"rfis": 85.0, "hf-svm": 89.0, "ovo-ensemble": 96.9}  # live, on the test wearers


@pytest.fixture(scope="module")
def split():
    return official(read_hapt(shared("studies/hapt.zip")))


@pytest.mark.parametrize("family", FLOORS)
def test_a_family_reaches_its_floor_on_hapts_test_wearers(family, split):
    assert (len(split.fit.wearers), len(split.test.wearers)) == (21, 9)
    assert split.accuracy(split.train(family_named(family))).live >= FLOORS[family]


@pytest.mark.parametrize(("bits", "nonzero"), [(1, 2), (2, 1), (3, 3), (2, 4)])
def test_the_count_of_machines_agrees_with_listing_them(bits, nonzero):
    listed = sum(
        sum(map(bool, weights)) <= nonzero and any(weight % 2 for weight in weights)
        for weights in product(range(2**bits), repeat=4)
    )
    assert machine_count(4, bits, nonzero) == listed


def test_the_bound_for_one_weight_of_one_bit_counts_its_places():
    bound = error_bound(0.1, windows=50, bits=1, nonzero=1)
    assert bound == pytest.approx(0.1 + math.sqrt(math.log(50 / 0.05) / 100))


def test_a_table_replaces_its_own_place_on_the_page_and_no_other():
    page = "<!-- a -->\nold\n<!-- end -->\n<!-- b -->\nkept\n<!-- end -->\n"
    written = with_table(page, Table("a", ["x", "y"], [[None, 1.26]]))
    assert written == page.replace("old", "| x | y |\n| --- | ---: |\n|  | 1.3 |")
    with pytest.raises(LookupError):
        with_table(page, Table("c", ["x"], []))
