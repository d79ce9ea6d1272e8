"""Generated motion as annotated windows, and sets of any family trained on it."""

from functools import cache

import numpy as np

from actiserv import Recording
from actiserv_core.model.model import assemble
from actiserv_core.signal.recording import Span
from actiserv_learning.examples import Examples
from actiserv_learning.families import family_named
from actiserv_learning.headers import header_for
from actiserv_learning.settings import Settings
from rig.motion import COMMON, motion


def annotated(samples, activity, wearer="w0"):
    recording = Recording.from_samples(samples, rate_hz=50)
    spans = [Span(activity, 0, len(samples) / 50)]
    return Examples.from_recording(recording, spans, wearer=wearer, name=activity)


@cache
def generated(wearers=(0, 1, 2), activities=COMMON, seconds=20):
    return Examples.concat(
        [
            annotated(motion(activity, seconds, seed=[wearer, index]), activity, f"w{wearer}")
            for wearer in wearers
            for index, activity in enumerate(activities)
        ]
    )


def trained_on(examples, family, **choices):
    settings = Settings(family=family, **choices)
    header, rng = header_for(examples, settings), np.random.default_rng(0)
    return assemble(header, family_named(family).train(examples, header, settings, rng))
