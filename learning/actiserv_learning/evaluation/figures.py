"""What the trials of one stage add up to. Shares are from 0 to 1."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from sklearn.metrics import f1_score

from actiserv_core.arrays import Bools, Floats
from actiserv_learning.evaluation.protocol import Answers, Trial

_THRESHOLDS = (0.0, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.98, 0.99)
_CALIBRATION_BINS = 10
_MUCH_WORSE = 0.01


@dataclass(frozen=True)
class Coverage:
    """The share of windows at least as reliable as `threshold`, and the accuracy on those."""

    threshold: float
    coverage: float
    accuracy: float | None


@dataclass(frozen=True)
class StageFigures:
    """`made_worse` counts the releases that lowered their wearer's live accuracy at all."""

    stage: str
    enrolment_s: int
    window: float
    live: float
    macro_f1: float
    worst_wearer: str
    worst_wearer_live: float
    released: int
    made_worse: int
    made_worse_by_a_point: int
    calibration_error: float
    unknown: float
    model_bytes: int
    coverage: list[Coverage]
    wearers: dict[str, float]
    confusion: dict[str, dict[str, int]]

    @property
    def title(self) -> str:
        return f"{self.stage}, {self.enrolment_s} s" if self.enrolment_s else self.stage


def summarise(trials: Iterable[Trial]) -> list[StageFigures]:
    stages = defaultdict(list)
    for trial in trials:
        stages[trial.enrolment_s, trial.stage].append(trial)
    return [_of_stage(of_stage) for of_stage in stages.values()]


def pooled(answers: Iterable[Answers]) -> Answers:
    return Answers(*(np.concatenate(column) for column in zip(*answers, strict=True)))


def calibration_error(reliability: Floats, right: Bools) -> float:
    """The mean gap between reliability and accuracy, over ten bins of equal width."""
    bins = np.minimum(reliability * _CALIBRATION_BINS, _CALIBRATION_BINS - 1).astype(int)
    return float(np.abs(np.bincount(bins, reliability - right)).sum() / len(right))


def _of_stage(trials: list[Trial]) -> StageFigures:
    answers = pooled(trial.answers for trial in trials)
    truth, right = answers.truth, answers.live == answers.truth
    wearers = dict(sorted((trial.wearer, trial.answers.accuracy) for trial in trials))
    worst = min(wearers, key=wearers.__getitem__)
    losses = [trial.before - trial.answers.accuracy for trial in trials]
    confusion: dict[str, dict[str, int]] = {}
    pairs = Counter(zip(truth.tolist(), answers.live.tolist(), strict=True))
    for (label, answer), count in sorted(pairs.items()):
        confusion.setdefault(label, {})[answer] = count
    return StageFigures(
        stage=trials[0].stage,
        enrolment_s=trials[0].enrolment_s,
        window=float((answers.window == truth).mean()),
        live=answers.accuracy,
        macro_f1=float(f1_score(truth, answers.live, labels=np.unique(truth), average="macro")),
        worst_wearer=worst,
        worst_wearer_live=wearers[worst],
        released=sum(trial.released for trial in trials),
        made_worse=sum(loss > 0 for loss in losses),
        made_worse_by_a_point=sum(loss > _MUCH_WORSE for loss in losses),
        calibration_error=calibration_error(answers.reliability, right),
        unknown=float(answers.unknown.mean()),
        model_bytes=max(trial.model_bytes for trial in trials),
        coverage=[_coverage(answers.reliability, right, least) for least in _THRESHOLDS],
        wearers=wearers,
        confusion=confusion,
    )


def _coverage(reliability: Floats, right: Bools, threshold: float) -> Coverage:
    kept = reliability >= threshold
    return Coverage(
        threshold, float(kept.mean()), float(right[kept].mean()) if kept.any() else None
    )
