"""HTML pages that need no other file. Templates extend `base.html`, and all values in them are escaped."""

import base64
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined

from coldbridge.i18n import current_language, translate, translate_plural
from coldbridge.version import VERSION


def render_page(template: str, **context: object) -> str:
    """Fill a template of `output/templates`."""
    return _environment().get_template(template).render(context)


def _png(picture: bytes) -> str:
    return f"data:image/png;base64,{base64.b64encode(picture).decode()}"


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("coldbridge.output"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["png"] = _png
    environment.globals.update(
        version=VERSION, translate=translate, translate_plural=translate_plural, current_language=current_language
    )
    return environment
