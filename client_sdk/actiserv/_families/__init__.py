"""The one list of families. Each is imported when a model first needs it."""

from pkgutil import resolve_name

from actiserv._errors import ActiServError, ModelError
from actiserv._model.classifier import Classifier

DEFAULT_FAMILY = "rules"

FAMILIES = {
    "rules": "rules.classifier:RulesClassifier",
    "rfis": "rfis.classifier:RfisClassifier",
    "hf-svm": "hf_svm.classifier:HfSvmClassifier",
    "ovo-ensemble": "ovo_ensemble.classifier:OvoEnsembleClassifier",
    "markov-svm": "markov_svm:MarkovSvmClassifier",
    "layered-svm": "layered_svm:LayeredSvmClassifier",
    "plurality": "plurality:PluralityClassifier",
}


def location_of(family: str, error: type[ActiServError] = ModelError) -> str:
    if family not in FAMILIES:
        raise error(
            f"There is no family called {family!r}. Known families: {', '.join(FAMILIES)}.",
            code="unknown_family",
        )
    return FAMILIES[family]


def classifier_type(family: str) -> type[Classifier]:
    found: type[Classifier] = resolve_name(f"{__name__}.{location_of(family)}")
    return found
