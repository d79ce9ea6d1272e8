"""The one list of families. Each is imported when a model first needs it."""

from pkgutil import resolve_name

from actiserv_core.errors import ActiServError, ModelError
from actiserv_core.model.classifier import Classifier

DEFAULT_FAMILY = "rules"

FAMILIES = {
    "rules": "rules.classifier:RulesClassifier",
    "rfis": "papers.rfis.classifier:RfisClassifier",
    "hf-svm": "papers.hf_svm.classifier:HfSvmClassifier",
    "ovo-ensemble": "papers.ovo_ensemble.classifier:OvoEnsembleClassifier",
    "markov-svm": "papers.markov_svm:MarkovSvmClassifier",
    "layered-svm": "papers.layered_svm:LayeredSvmClassifier",
    "plurality": "papers.plurality:PluralityClassifier",
}


def location_of(family: str, error: type[ActiServError] = ModelError) -> str:
    if family not in FAMILIES:
        raise error(
            f"There is no family called {family!r}. Known families: {', '.join(FAMILIES)}.",
            code="unknown_family",
        )
    return FAMILIES[family]


def classifier_type(family: str) -> type[Classifier]:
    found: type[Classifier] = resolve_name(f"{__package__}.{location_of(family)}")
    return found
