"""What a family of models provides to the trainers."""

from abc import ABC, abstractmethod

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
        examples = Examples.concat([own, others])
        if missing := sorted(set(header.activities) - set(examples.activities)):
            raise InputError(
                f"The {parent.family} family needs recordings of {', '.join(missing)} to retrain.",
                code="too_little_data",
            )
        return self.train(examples, header, settings, rng)

    def mask_problem(
        self, model: Model, own: Examples, community: Examples, rng: np.random.Generator
    ) -> MaskProblem | None:
        """What the genetic algorithm should minimise, or None if this family takes no mask."""
        return None
