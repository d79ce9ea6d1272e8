"""Public interfaces, flattened so that a later one can be compared with an earlier one.

Each maps a callable, command or route to what it `offers` and what it `requires`. A program
keeps working if nothing offered has gone and nothing new is required.
"""

import dataclasses
import inspect

import click

import actiserv
from actiserv_cli.group import actiserv as group

_INTERNAL_FIELDS = {"Model": {"header", "classifier", "set_bytes", "mask_bits"}}


def breaks(earlier, later):
    found = [f"{name} is gone" for name in earlier.keys() - later.keys()]
    for name in earlier.keys() & later.keys():
        old, new = earlier[name], later[name]
        found += [f"{name} lost {x}" for x in set(old["offers"]) - set(new["offers"])]
        found += [f"{name} now requires {x}" for x in set(new["requires"]) - set(old["requires"])]
    return sorted(found)


def sdk():
    found = {}
    for name in actiserv.__all__:
        public = getattr(actiserv, name)
        if not inspect.isclass(public):
            found[name] = _signature(public)
            continue
        members = {m for m in dir(public) if not m.startswith("_")} - set(dir(Exception))
        if dataclasses.is_dataclass(public):
            members |= {field.name for field in dataclasses.fields(public)}
        members -= _INTERNAL_FIELDS.get(name, set())
        bases = [f"base {base.__name__}" for base in public.__mro__[1:-1]]
        found[name] = _entry([*members, *bases])
        for member in sorted(members) + ["__init__"] * (name not in _INTERNAL_FIELDS):
            value = getattr(public, member, None)
            if inspect.isfunction(value) or inspect.ismethod(value):
                found[f"{name}.{member}"] = _signature(value)
    return found


def commands():
    found, context = {}, click.Context(group)
    for name in group.list_commands(context):
        parameters = group.get_command(context, name).params
        arguments = [p for p in parameters if isinstance(p, click.Argument)]
        labels = {
            p: f"argument {arguments.index(p)}" if p in arguments else p.opts[0] for p in parameters
        }
        offers = [
            *labels.values(),
            *(flag for p in parameters if p not in arguments for flag in p.opts),
        ]
        offers += [f"{labels[p]} {c}" for p in parameters for c in getattr(p.type, "choices", ())]
        found[name] = _entry(offers, [labels[p] for p in parameters if p.required])
    return found


def routes(openapi):
    found = {}
    for path, operations in openapi["paths"].items():
        for method, operation in operations.items():
            inputs = [
                (f"{p['in']} {p['name']}", p.get("required", False))
                for p in operation.get("parameters", [])
            ]
            inputs += _contents(operation.get("requestBody", {}), "body", openapi)
            offers = [name for name, _ in inputs]
            for status, response in operation["responses"].items():
                if status < "400":
                    offers += [status, *(name for name, _ in _contents(response, status, openapi))]
            found[f"{method.upper()} {path}"] = _entry(offers, [n for n, must in inputs if must])
    return found


def _entry(offers, requires=()):
    return {"offers": sorted(set(offers)), "requires": sorted(set(requires))}


def _signature(function):
    parameters = list(inspect.signature(function).parameters.values())
    offers = [p.name for p in parameters]
    offers += [f"{p.name} at {at}" for at, p in enumerate(parameters) if p.kind < p.KEYWORD_ONLY]
    plain = (str, int, float, type(None))
    offers += [f"{p.name}={p.default!r}" for p in parameters if isinstance(p.default, plain)]
    return _entry(offers, [p.name for p in parameters if p.default is p.empty])


def _contents(message, where, openapi):
    for media, content in message.get("content", {}).items():
        yield f"{where} {media}", False
        yield from _fields(content.get("schema", {}), where, openapi, required=True)


def _fields(schema, where, openapi, *, required):
    """Each field's path with its type or values, and whether every request must have it."""
    if "$ref" in schema:
        schema = openapi["components"]["schemas"][schema["$ref"].rsplit("/", 1)[1]]
    for kind in schema.get("enum") or [schema.get("type")] * ("type" in schema):
        yield f"{where}: {kind}", False
    for option in schema.get("anyOf", []):
        yield from _fields(option, where, openapi, required=False)
    if "items" in schema:
        yield from _fields(schema["items"], f"{where}[]", openapi, required=required)
    for name, field in schema.get("properties", {}).items():
        must = required and name in schema.get("required", [])
        yield f"{where}.{name}", must
        yield from _fields(field, f"{where}.{name}", openapi, required=must)
