"""Values that cannot be changed, however deep one reaches into them, and their plain forms."""

from collections.abc import Mapping
from typing import Any, NoReturn

from pydantic import BaseModel, ConfigDict

from coldbridge.i18n import Message


class FrozenDict(dict[Any, Any]):
    """A dictionary that can be read, hashed and pickled, but not changed."""

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("this cannot be changed; case.with_values(...) gives a copy of a case with other values")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenDict, (dict(self),)


class Frozen(BaseModel):
    """A model that cannot be changed. Pydantic freezes its attributes, and this class the dictionaries among them."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    def model_post_init(self, context: Any, /) -> None:
        self.__dict__.update({name: _freeze(value) for name, value in self.__dict__.items()})


def _freeze(value: Any) -> Any:
    if isinstance(value, dict):
        return FrozenDict({name: _freeze(child) for name, child in value.items()})
    if isinstance(value, tuple) and value and isinstance(value[0], dict):
        return tuple(map(_freeze, value))
    return value


def to_plain_data(node: Any) -> Any:
    """Convert models and arrays to nested dictionaries and lists. A model gives only the keys that were set."""
    if node is None or type(node) in (float, str):  # Nearly every node is one of these, so they are tried first.
        return node
    if isinstance(node, Message):
        return str(node)
    if isinstance(node, BaseModel):
        node = {name: value for name, value in node if name in node.model_fields_set}
    if isinstance(node, Mapping):
        return {name: to_plain_data(value) for name, value in node.items()}
    if hasattr(node, "tolist"):
        return node.tolist()
    return list(map(to_plain_data, node)) if isinstance(node, list | tuple | range) else node
