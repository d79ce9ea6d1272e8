"""A limit on requests a minute for each caller, counted in this process."""

import math
import time
from collections import OrderedDict
from collections.abc import Callable

from actiserv_server.errors import TooManyRequestsError

_MOST_CALLERS = 100_000
_ROUNDING_S = 1e-4


class Throttle:
    """A caller may spend a minute's allowance at once, and earns it back evenly.

    Call it from the event loop only: it takes no lock.
    """

    def __init__(self, per_minute: int, clock: Callable[[], float] = time.monotonic) -> None:
        self._cost_s = 60 / per_minute
        self._clock = clock
        self._paid_off_at: OrderedDict[str, float] = OrderedDict()

    def require_allowance(self, caller: str) -> float:
        """Spend nothing. Returns when the caller would be paid off after one more request."""
        now_s = self._clock()
        debt_s = max(self._paid_off_at.get(caller, now_s) - now_s, 0) + self._cost_s
        if debt_s > 60 + _ROUNDING_S:
            raise TooManyRequestsError(math.ceil(debt_s - 60))
        return now_s + debt_s

    def admit(self, caller: str) -> None:
        self._paid_off_at[caller] = self.require_allowance(caller)
        self._paid_off_at.move_to_end(caller)
        if len(self._paid_off_at) > _MOST_CALLERS:
            self._paid_off_at.popitem(last=False)
