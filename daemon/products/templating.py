"""Templates for bulletins and reports. HTML ones escape everything that they are given."""

from functools import cache
from pathlib import Path

import jinja2

from .day_summary import percent


def _hectares(value: float | None) -> str:
    return "n/a" if value is None else f"{value:,.0f}"


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=jinja2.select_autoescape(),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {"ha": _hectares, "percent": percent}
    return environment


def render(template: str, **values: object) -> bytes:
    return _environment().get_template(template).render(values).encode()
