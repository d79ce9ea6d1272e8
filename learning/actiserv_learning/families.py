"""The trainer of each family that the core registers, imported when it is first asked for."""

from pkgutil import resolve_name

from actiserv_core.errors import InputError
from actiserv_core.families import location_of
from actiserv_learning.family import Family


def family_named(name: str) -> Family:
    """The trainer mirrors the core: `rules.classifier:RulesClassifier` is trained by
    `rules.family:RulesFamily` here.
    """
    location = location_of(name, InputError)
    mirrored = location.replace("classifier", "family").replace("Classifier", "Family")
    family: Family = resolve_name(f"{__package__}.{mirrored}")()
    return family
