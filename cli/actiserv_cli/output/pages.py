"""The templates of the reports that commands write."""

from jinja2 import Environment, PackageLoader, StrictUndefined, Template


def template_named(path: str) -> Template:
    """`path` leads from this package."""
    environment = Environment(
        loader=PackageLoader("actiserv_cli", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template(path)
