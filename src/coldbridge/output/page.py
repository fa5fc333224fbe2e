"""HTML pages that need no other file. Templates extend `base.html`, and all values in them are escaped."""

import base64

from jinja2 import Environment, PackageLoader, StrictUndefined

from coldbridge.i18n import current_language, translate, translate_plural
from coldbridge.output.pasting import split_off_toml
from coldbridge.version import VERSION

_JINJA = Environment(
    loader=PackageLoader("coldbridge.output"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    keep_trailing_newline=True,
)
_JINJA.filters["png"] = lambda picture: f"data:image/png;base64,{base64.b64encode(picture).decode()}"
_JINJA.filters["split_off_toml"] = split_off_toml
_JINJA.globals["version"] = VERSION
_JINJA.globals.update(translate=translate, translate_plural=translate_plural, current_language=current_language)


def compile_templates(*templates: str) -> None:
    """Compile templates from `output/templates`. Jinja keeps them for `render_page`."""
    for template in templates:
        _JINJA.get_template(template)


def render_page(template: str, **context: object) -> str:
    """Fill in a template from `output/templates`, in the language in use."""
    return _JINJA.get_template(template).render(context)
