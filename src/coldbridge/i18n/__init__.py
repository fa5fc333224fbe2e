"""Messages, warnings and quantities in the user's language. Each language is one gettext catalogue here: `CODE.po`."""

from coldbridge.i18n.languages import available_languages, current_language, translatable, use_language
from coldbridge.i18n.messages import (
    Message,
    Notice,
    environment_name,
    format_quantity,
    join_messages,
    retranslate,
    translate,
    translate_plural,
)  # fmt: skip
from coldbridge.i18n.quantities import WithError, format_number, join_numbers, localise_number, unit_symbol

__all__ = [
    "Message", "Notice", "WithError", "available_languages", "current_language", "environment_name", "format_number",
    "format_quantity", "join_messages", "join_numbers", "localise_number", "retranslate", "translatable", "translate",
    "translate_plural", "unit_symbol", "use_language",
]  # fmt: skip
