"""The operators' choices, in the form that learning takes."""

import hashlib
import json
from collections.abc import Collection

import numpy as np
from sqlalchemy.orm import Session

from actiserv import Model
from actiserv_core.model.model import assemble
from actiserv_core.signal.grid import Profile
from actiserv_learning.examples import FEATURE_VERSION, Examples
from actiserv_learning.headers import header_for
from actiserv_learning.narrowing import narrowed
from actiserv_learning.settings import Settings
from actiserv_server.activities.service import all_activities, all_transitions
from actiserv_server.operations.training import training_settings
from actiserv_server.sets.choice import recognised


def learning_settings(session: Session) -> Settings:
    training = training_settings(session)
    return Settings(
        family=training.family,
        contexts={row.name: row.context for row in all_activities(session) if row.context},
        transitions={(row.source, row.target): row.weight for row in all_transitions(session)},
        max_features=training.max_features,
        activities=tuple(recognised(session) or ()) or None,
    )


def recipe_of(settings: Settings) -> str:
    """A digest that changes whenever sets must be rebuilt although their data has not changed."""
    choices = sorted(settings.contexts.items()), sorted(settings.transitions.items())
    chosen = [settings.activities] if settings.activities else []
    text = json.dumps([FEATURE_VERSION, settings.family, settings.max_features, *choices, *chosen])
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def starter_under(settings: Settings, sensors: Profile, *, without: Collection[str] = ()) -> Model:
    """The starter with the operators' activities and transitions. Their other choices need data."""
    starter = Model.starter(sensors)
    wanted = set(settings.activities or starter.activities).intersection(starter.activities)
    if len(kept := wanted - set(without)) > 1:
        rng = np.random.default_rng(0)
        starter = narrowed(starter, kept, Examples.empty(sensors), settings, rng)
    if not any(set(pair) <= set(starter.activities) for pair in settings.transitions):
        return starter
    transitions = Settings(transitions=settings.transitions)
    header = header_for(Examples.empty(sensors), transitions, parent=starter.header)
    return assemble(header, starter.classifier)
