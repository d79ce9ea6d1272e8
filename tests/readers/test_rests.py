import math

from actiserv_core.signal.recording import Span
from actiserv_readers.rests import rests_between


def test_rests_keep_clear_of_every_label_and_hold_a_window():
    spans = [Span("b", 30, 40), Span("a", 10, 35), Span("c", 48, 50)]
    assert list(rests_between(spans, 70)) == [Span("other", 0, 7), Span("other", 53, 70)]


def test_a_label_for_the_whole_file_leaves_no_rest():
    assert list(rests_between([Span("a", 0, math.inf)], 70)) == []
