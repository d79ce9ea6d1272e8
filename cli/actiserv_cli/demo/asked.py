"""The way of a wearer who records nothing: they wear the device for a day, and answer questions."""

from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np

from actiserv import Client, Question
from actiserv_cli.demo import journey
from actiserv_core.signal.recording import OTHER, Span
from actiserv_learning.evaluation.day import day_of
from actiserv_learning.evaluation.newcomers import Newcomer

_ROUNDS = 2
_PAUSE = timedelta(minutes=1)


def wear_and_answer(client: Client, newcomer: Newcomer) -> dict[str, Any]:
    """Live accuracy on the later visits at each step. The study's labels give the answers."""

    def accuracy() -> float:
        right, windows = newcomer.score(client.recognizer().model)
        return round(right / windows, 4)

    figures: dict[str, Any] = {"base": accuracy(), "answers": 0}
    diary = _wear(client, newcomer)
    questions = journey.settle(client).questions
    figures["wear"] = accuracy()
    for _ in range(_ROUNDS):
        for question in questions:
            client.answer(question, _remembered(diary, question))
        figures["answers"] += len(questions)
        questions = journey.settle(client).questions
    return figures | {"answered": accuracy()}


def _wear(client: Client, newcomer: Newcomer) -> list[Span]:
    """Returns what they did, in seconds since 1970."""
    diary, end = [], datetime.now(UTC).astimezone()
    for part in day_of(newcomer.first, np.random.default_rng(0)):
        start = end - timedelta(seconds=part.spans[-1].end_s)
        recognizer = client.recognizer(share_wear=True, share_timeline=True, started_at=start)
        recognizer.push(part.recording.samples, time_s=part.recording.time_s)
        at_s, end = start.timestamp(), start - _PAUSE
        diary += [Span(s.activity, at_s + s.start_s, at_s + s.end_s) for s in part.spans]
    return diary


def _remembered(diary: list[Span], question: Question) -> str:
    middle_s = (question.start.timestamp() + question.end.timestamp()) / 2
    return next((span.activity for span in diary if span.start_s <= middle_s < span.end_s), OTHER)
