"""The families that can be trained. Each is imported when it is first asked for."""

from pkgutil import resolve_name

from actiserv import InputError
from actiserv_workers.learning.families.family import Family

FAMILIES = {
    "rules": "rules.family:RulesFamily",
}


def family_named(name: str) -> Family:
    if name not in FAMILIES:
        raise InputError(
            f"There is no family called {name!r}. Known families: {', '.join(FAMILIES)}.",
            code="unknown_family",
        )
    family: Family = resolve_name(f"{__name__}.{FAMILIES[name]}")()
    return family
