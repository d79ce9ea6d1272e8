"""Decides which of a wearer's stages are released.

A stage must do three things: beat the stage before it on labelled windows that it was not made
from, keep the answers that the wearer has said nothing about, and improve on the release in force.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from actiserv_core.errors import InputError
from actiserv_core.model.model import Model
from actiserv_learning.checks import check, decide, split_in_blocks
from actiserv_learning.examples import Examples
from actiserv_learning.feedback import Feedback

Stage: TypeAlias = Literal["selected", "masked", "retrained"]
STAGES: tuple[Stage, ...] = ("selected", "masked", "retrained")

_BORROWED_WINDOWS = 300
_MOST_CHANGED = 0.1
_FULL_WEIGHT_WINDOWS = 20
# Wear keeps coming, and each release is a download.
_LEAST_GAIN_ON_WEAR = 0.01


@dataclass(frozen=True)
class Outcome:
    """What became of one stage.

    The three accuracies are on the same labelled windows: of this stage, of the release in force
    before it, and of the base. A release from an earlier job has seen those windows, and gets none.
    `checked` counts the held-back ones. The others are taps, which the stage was made from.
    """

    stage: Stage
    model: Model
    parent: Model
    released: bool
    reason: str
    accuracy: float = 0.0
    previous_accuracy: float | None = None
    base_accuracy: float = 0.0
    checked: int = 0
    fitness: tuple[float, ...] = ()
    confusion: dict[str, dict[str, int]] = field(default_factory=dict)


class Made(NamedTuple):
    model: Model
    fitness: tuple[float, ...] = ()


class Ladder:
    """`parent` is the set that suits the wearer, less the activities that they have `dropped`."""

    def __init__(
        self,
        feedback: Feedback,
        *,
        base: Model,
        parent: Model,
        current: Model,
        community: Examples,
        dropped: Collection[str],
    ) -> None:
        self._feedback, self._base, self._parent = feedback, base, parent
        self._check, self._kept = cache(check), cache(_kept)
        fit, held_back = split_in_blocks(feedback.recorded)
        self._checked = len(held_back)
        self._fit = feedback.with_recorded(fit, parent).lessons if len(held_back) else None
        self._exam = Examples.concat([held_back, feedback.tapped])
        self._unsaid = _unsaid(feedback, community)
        self.in_force = current
        self._best = parent
        """The best stage so far, as it was made without the held-back windows."""
        self._shown: Model | None = current if current.name in (base.name, parent.name) else None
        """The same for the release in force. One from an earlier job has seen them."""
        has = set(current.activities)
        self._unwanted = bool(has & set(dropped) or set(parent.activities) - has)

    @property
    def holds_personal_set(self) -> bool:
        return self.in_force.set_bytes not in (self._base.set_bytes, self._parent.set_bytes)

    def select(self) -> Outcome:
        parent, objection = self._parent, None
        if self._unwanted:
            reason = "It has the activities that this wearer wants."
        elif parent is self._base:
            reason = objection = "No other set fits this wearer clearly better than the base."
        else:
            reason = "It was made from wearers who are like this one."
            if parent.name == self.in_force.name or (
                self._shown is None and not self._follows_word(parent)
            ):
                objection = "The release in force fits this wearer as well."
        return self._outcome("selected", Made(parent), parent, parent, objection, reason)

    def climb(self, stage: Stage, make: Callable[[Examples], Made], parent: Model) -> Outcome:
        """A stage is made twice: without the held-back windows, and if it passes, with them."""
        made, trial, objection = Made(parent), parent, None
        is_fresh = parent is self._parent
        try:
            if not (self._checked or len(self._feedback.wear)):
                raise InputError(
                    "There is too little data to check a model. Record 10 s or more of an activity."
                )
            if not len(self._feedback.lessons):
                raise InputError(
                    "Nothing is clear enough to learn from. Answer or correct something."
                )
            if self._fit is not None and is_fresh:
                trial = (made := make(self._fit)).model
                objection = self._objection_to_trial(trial)
            if objection is None:
                made = make(self._feedback.lessons)
                trial = made.model if trial is parent else trial
                objection = self._objection_to_changes(made.model)
        except InputError as error:
            objection = str(error)
        if objection is None and is_fresh:
            self._best = trial
        objection = objection or self._objection_from_release(made.model)
        return self._outcome(stage, made, trial if is_fresh else None, parent, objection)

    def _objection_to_trial(self, trial: Model) -> str | None:
        if self._check(trial, self._exam).beats(self._check(self._best, self._exam)):
            return None
        return "A new model does no better on the part of the recordings that was held back."

    def _objection_to_changes(self, model: Model) -> str | None:
        kept, unsaid = self._kept, self._unsaid
        if len(unsaid) and kept(self._parent, unsaid) - kept(model, unsaid) > _MOST_CHANGED:
            return "A new model would change too many answers that nothing was said about."
        return None

    def _objection_from_release(self, model: Model) -> str | None:
        said, worn = self._feedback.said, self._feedback.worn
        if self._follows_word(model) or (
            len(worn)
            and self._gain(model, self.in_force, worn) >= _LEAST_GAIN_ON_WEAR
            and (not len(said) or self._gain(model, self.in_force, said) >= 0)
        ):
            return None
        return "The model in force already fits this data as well as a new one."

    def _follows_word(self, model: Model) -> bool:
        said = self._feedback.said
        return bool(len(said)) and self._check(model, said).beats(self._check(self.in_force, said))

    def _gain(self, model: Model, before: Model, examples: Examples) -> float:
        return self._check(model, examples).accuracy - self._check(before, examples).accuracy

    def _outcome(
        self,
        stage: Stage,
        made: Made,
        trial: Model | None,
        parent: Model,
        objection: str | None,
        reason: str | None = None,
    ) -> Outcome:
        """`trial` is None for a stage that has seen the held-back windows."""
        outcome = Outcome(stage, made.model, parent, objection is None, "", fitness=made.fitness)
        if trial is not None and len(self._exam):
            score = self._check(trial, self._exam)
            outcome = replace(
                outcome,
                accuracy=score.accuracy,
                previous_accuracy=self._check(self._shown, self._exam).accuracy
                if self._shown
                else None,
                base_accuracy=self._check(self._base, self._exam).accuracy,
                checked=self._checked,
                confusion=score.confusion,
            )
        reason = objection or reason or self._grounds(made.model, trial)
        if objection is None:
            self.in_force, self._shown = made.model, trial
        return replace(outcome, reason=reason)

    def _grounds(self, model: Model, trial: Model | None) -> str:
        before, windows, where = self.in_force, self._feedback.said, "all that is labelled"
        if self._checked and trial is not None and self._shown is not None:
            model, before, windows, where = trial, self._shown, self._exam, "held-back data"
        if len(windows):
            new, old = self._check(model, windows), self._check(before, windows)
            now, then = f"{new.accuracy:.0%}", f"{old.accuracy:.0%}"
            if now != then:
                return f"On {where} it scores {now}, and the release before it {then}."
            if new.beats(old):
                return f"On {where} it is right as often as the release before it, and surer."
        return "It is steadier on the unlabelled wear than the release before it."


def _unsaid(feedback: Feedback, community: Examples) -> Examples:
    """The wear far from any label, and the community's windows of what the wearer never showed."""
    absent = community.take(~np.isin(community.activity, feedback.lessons.activities))
    borrowed = absent.sample(_BORROWED_WINDOWS, np.random.default_rng(0))
    return Examples.concat([feedback.unsaid, borrowed])


def _kept(model: Model, unsaid: Examples) -> float:
    """Activities count the same, but a brief one less: it may be one bout that was misjudged."""
    _, activity, counts = np.unique(unsaid.activity, return_inverse=True, return_counts=True)
    weights = unsaid.balance() * np.minimum(counts[activity], _FULL_WEIGHT_WINDOWS)
    same = decide(model, unsaid).window == unsaid.labels(model.activities)
    return float(np.average(same, weights=weights))
