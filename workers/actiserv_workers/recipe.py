"""The operators' choices, in the form that learning takes."""

import hashlib
import json
from dataclasses import replace

from sqlalchemy.orm import Session

from actiserv import Model
from actiserv_core.model.model import assemble
from actiserv_core.signal.grid import Profile
from actiserv_learning.examples import FEATURE_VERSION
from actiserv_learning.headers import transitions_for
from actiserv_learning.settings import Settings
from actiserv_server.activities.service import all_activities, all_transitions
from actiserv_server.operations.training import training_settings


def learning_settings(session: Session) -> Settings:
    training = training_settings(session)
    return Settings(
        family=training.family,
        contexts={row.name: row.context for row in all_activities(session) if row.context},
        transitions={(row.source, row.target): row.weight for row in all_transitions(session)},
        max_features=training.max_features,
    )


def recipe_of(settings: Settings) -> str:
    """A digest that changes whenever sets must be rebuilt although their data has not changed."""
    choices = sorted(settings.contexts.items()), sorted(settings.transitions.items())
    text = json.dumps([FEATURE_VERSION, settings.family, settings.max_features, *choices])
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def starter_under(settings: Settings, sensors: Profile) -> Model:
    """The starter with the operators' transitions. Their other choices need data to train on."""
    starter = Model.starter(sensors)
    if not any(set(pair) <= set(starter.activities) for pair in settings.transitions):
        return starter
    transitions = transitions_for(starter.activities, settings.transitions)
    return assemble(replace(starter.header, transitions=transitions), starter.classifier)
