"""Warnings, which are messages with a code."""

from typing import Self

from coldbridge.i18n.messages import Message


class Notice(Message):
    """A warning: what happened, and what to do about it.

    Logic may read its code and its key, but never its text. Whole warnings may be compared, to find repeats.
    """

    code: str
    """The kind of warning, in kebab-case. It stays the same from release to release."""
    key: str = ""
    """The dotted key of the case that the warning is about, if there is one."""

    def __new__(cls, code: str, text: str, /, **values: object) -> Self:
        notice = super().__new__(cls, (text,), values)
        notice.code = code
        return notice

    def within(self, text: str, /, **values: object) -> "Notice":
        """Return this warning as part of a longer message, where it fills the place {warning}."""
        notice = Notice(self.code, text, warning=self, **values)
        notice.key = self.key
        return notice

    def at(self, key: str) -> "Notice":
        """Return this warning, led by the key of the case that it is about."""
        notice = self.within("{key}: {warning}", key=key) if key else self
        notice.key = key or self.key
        return notice
