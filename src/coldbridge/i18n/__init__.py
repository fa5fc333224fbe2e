"""Messages, warnings and quantities in the user's language. Each language is one gettext catalogue here: `CODE.po`."""

from coldbridge.i18n.languages import current_language, environment_name, translatable, use_language
from coldbridge.i18n.messages import Message, format_quantity, join_messages, retranslate, translate, translate_plural
from coldbridge.i18n.notices import Notice
from coldbridge.i18n.quantities import WithError, format_number, join_numbers, localise_number, unit_symbol

__all__ = [
    "Message", "Notice", "WithError", "current_language", "environment_name", "format_number", "format_quantity",
    "join_messages", "join_numbers", "localise_number", "retranslate", "translatable", "translate", "translate_plural",
    "unit_symbol", "use_language",
]  # fmt: skip
