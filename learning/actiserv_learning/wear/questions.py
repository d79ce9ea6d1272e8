"""Which spans of wear to ask about: those whose answer settles the most doubt."""

from dataclasses import dataclass

import numpy as np

from actiserv_core.arrays import Bools
from actiserv_learning.bouts import stretches_of
from actiserv_learning.wear.reading import REACH, Reading

_SHORTEST_BOUT = 4
_LEAST_DOUBT = 0.05  # a model can be sure and wrong
_WORTH_ASKING = 0.25  # windows
_SAME_SPAN = 0.6
_STANDING_LEAD = 1.5


@dataclass(frozen=True)
class Query:
    """`row` is a window of the wear. Its motion goes on for `reach_s` before and after it."""

    row: int
    reach_s: float
    guess: str


def choose_questions(
    reading: Reading,
    count: int,
    *,
    askable: Bools | None = None,
    standing: Bools | None = None,
    skipped: Bools | None = None,
) -> list[Query]:
    """The most useful first, and each about another motion. The options mark windows.

    A `standing` question stays unless another is clearly better, and motion like that of a
    `skipped` one is not asked about again.
    """
    bouts, nowhere = reading.bouts, np.zeros(len(reading.wear), bool)
    likeness, sizes = bouts.likeness(REACH), bouts.sizes
    standing = nowhere if standing is None else standing
    doubt = np.bincount(bouts.of_window, (reading.doubt + _LEAST_DOUBT) * (1 - reading.heard))
    declined = likeness[bouts.of_window[nowhere if skipped is None else skipped]]
    declined = declined.max(axis=0, initial=0)
    doubt *= 1 - declined
    rows = sizes.cumsum() - sizes + sizes // 2
    rows[bouts.of_window[standing]] = np.flatnonzero(standing)
    allowed = (sizes >= _SHORTEST_BOUT) & (np.maximum(reading.heard[rows], declined) < _SAME_SPAN)
    allowed &= (~nowhere if askable is None else askable)[rows]
    lead = np.where(standing[rows], _STANDING_LEAD, 1)
    chosen: list[Query] = []
    while len(chosen) < count:
        worth = likeness @ doubt * allowed * lead
        if worth[best := int(worth.argmax())] < _WORTH_ASKING:
            break
        alike = likeness[best][bouts.of_window] > _SAME_SPAN
        chosen.append(_query(reading, int(rows[best]), alike))
        doubt *= 1 - likeness[best]
        allowed &= likeness[best] < _SAME_SPAN
    return chosen


def _query(reading: Reading, row: int, alike: Bools) -> Query:
    stretch, start_s = stretches_of(reading.wear), reading.wear.start_s
    run = np.cumsum(~(alike & (stretch == stretch[row])))
    span_s = start_s[(run == run[row]) & alike & (stretch == stretch[row])]
    reach_s = min(start_s[row] - span_s[0], span_s[-1] - start_s[row])
    return Query(row, float(reach_s), str(reading.guess[row]))
