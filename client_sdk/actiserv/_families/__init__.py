"""The families that a device can run. Each is imported when a model first needs it."""

from pkgutil import resolve_name

from actiserv._errors import ModelError
from actiserv._model.classifier import Classifier

DEFAULT_FAMILY = "rules"

FAMILIES = {
    "rules": "rules.classifier:RulesClassifier",
}


def classifier_type(family: str) -> type[Classifier]:
    if family not in FAMILIES:
        raise ModelError(
            f"There is no family called {family!r}. Known families: {', '.join(FAMILIES)}.",
            code="unknown_family",
        )
    found: type[Classifier] = resolve_name(f"{__name__}.{FAMILIES[family]}")
    return found
