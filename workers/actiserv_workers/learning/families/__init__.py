"""The trainer of each family that the SDK registers, imported when it is first asked for."""

from pkgutil import resolve_name

from actiserv import InputError
from actiserv._families import location_of
from actiserv_workers.learning.families.family import Family


def family_named(name: str) -> Family:
    """The trainer mirrors the SDK: `rules.classifier:RulesClassifier` is trained by
    `rules.family:RulesFamily` here.
    """
    location = location_of(name, InputError)
    mirrored = location.replace("classifier", "family").replace("Classifier", "Family")
    family: Family = resolve_name(f"{__name__}.{mirrored}")()
    return family
