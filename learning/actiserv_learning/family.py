"""What a family of models provides to the trainers."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from actiserv_core.errors import InputError
from actiserv_core.model.classifier import Classifier
from actiserv_core.model.header import Header
from actiserv_core.model.model import Model
from actiserv_learning.examples import Examples
from actiserv_learning.genetic import MaskProblem
from actiserv_learning.settings import Settings


class Family(ABC):
    """Only `train` is required. Answers are numbered as in `header.activities`."""

    @abstractmethod
    def train(
        self, examples: Examples, header: Header, settings: Settings, rng: np.random.Generator
    ) -> Classifier: ...

    def retrain(
        self,
        parent: Model,
        own: Examples,
        community: Examples,
        header: Header,
        settings: Settings,
        rng: np.random.Generator,
    ) -> Classifier:
        """A set for one wearer. By default a new one, with them as a quarter of the data."""
        others = community.sample(max(3 * len(own), 100 * len(header.activities)), rng)
        return self._train_anew(Examples.concat([own, others]), header, settings, rng)

    def grow(
        self,
        parent: Model,
        community: Examples,
        corpus: Examples,
        header: Header,
        settings: Settings,
        rng: np.random.Generator,
    ) -> Classifier:
        """A shared set that also knows all that `parent` learnt from `corpus`."""
        return self._train_anew(Examples.concat([community, corpus]), header, settings, rng)

    def narrow(
        self,
        model: Model,
        community: Examples,
        header: Header,
        settings: Settings,
        rng: np.random.Generator,
    ) -> Classifier:
        """`model` with only the activities of `header`."""
        return self._train_anew(community, header, settings, rng)

    def remoteness(self, models: Sequence[Model], motion: Examples) -> list[float]:
        """How unlike each set's training data the windows are. By default, all the same."""
        return [1.0] * len(models)

    def mask_problem(
        self, model: Model, own: Examples, community: Examples, rng: np.random.Generator
    ) -> MaskProblem | None:
        """What the genetic algorithm should minimise, or None if this family takes no mask."""
        return None

    def _train_anew(
        self, examples: Examples, header: Header, settings: Settings, rng: np.random.Generator
    ) -> Classifier:
        if missing := sorted(set(header.activities) - set(examples.activities)):
            raise InputError(
                f"The {settings.family} family needs recordings of {', '.join(missing)}.",
                code="too_little_data",
            )
        return self.train(examples, header, settings, rng)
