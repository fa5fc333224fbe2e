"""The parameters of a case, and the expressions that follow them.

Expressions are replaced by their values before the case is validated, so all other code sees plain numbers.
The case keeps its `Formulas`, and puts them back whenever a changed copy is made.
"""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field, replace
from graphlib import CycleError, TopologicalSorter
from typing import Any

from coldbridge import limits
from coldbridge.case.messages import quote
from coldbridge.case.number_keys import NumberKey, Place, find_number_key
from coldbridge.case.table import MOVE_UP, Table, find_name, normalise_key, normalise_name
from coldbridge.errors import CaseError, Problem, suggest_name
from coldbridge.i18n import Notice
from coldbridge.reading.expressions import FUNCTIONS, NAME, Expression, is_expression, parse
from coldbridge.reading.units import CELSIUS, Unit

_DIGITS = 13
"""A result keeps so many significant digits, so that 0.1 * 3 is 0.3, and 0.3 / 0.1 is a whole number."""
_DEEPEST_PLACE = 20
"""No key of the schema lies this deep, so the search for expressions ends there."""
_NO_UNIT = Unit("")


@dataclass(frozen=True)
class Formulas:
    """The expressions of a case as they were written, and what they show about its parameters."""

    texts: dict[Place, str] = field(default_factory=dict)
    used: frozenset[str] = frozenset()
    """The parameters on which some value of the case depends. Here and below, names are in lower case."""
    units: dict[str, Unit] = field(default_factory=dict)
    """The unit of each parameter that is added into keys of one unit only."""
    counts: frozenset[str] = frozenset()
    """The parameters that are added into a whole number."""

    def restore(self, tree: dict[str, Any]) -> dict[str, Any]:
        """Put the expressions back into the nested dictionaries of their case, and return those."""
        for place, text in self.texts.items():
            _put(tree, place, text)
        return tree

    def unused_warnings(self, names: Iterable[str]) -> Iterator[Notice]:
        """Warn of each of these parameters on which no value of the case depends."""
        for name in names:
            if normalise_name(name) not in self.used:
                yield Notice(
                    "unused-parameter",
                    "This parameter has no effect: no value of the case depends on it. Use it in an expression, "
                    "or remove it.",
                ).at(f"parameters.{name}")

    def explain(self, problem: Problem) -> Problem:
        """Add the expression to the problem of a value that came from one."""
        texts = [text for place, text in self.texts.items() if _dotted(place) == problem.key]
        return replace(problem, message=f"{problem.message} (from {quote(texts[0])})") if texts else problem


def parameter_at(key: str) -> str | None:
    """Return the name in a dotted key such as `parameters.core`, in lower case, or None for any other key."""
    table, _, name = normalise_name(key).partition(".")
    return name if table == "parameters" and name else None


def evaluate_expressions(schema: type[Table], tree: dict[str, Any]) -> Formulas:
    """Replace each expression in the keys of a case by its value. `CaseError` lists all their mistakes."""
    evaluation = _Evaluation(tree, schema.model_fields)
    for place, text in _find_expressions(tree):
        if key := find_number_key(schema, place):
            evaluation.add(place, key, text)
    return evaluation.finish()


def _find_expressions(node: Any, place: Place = ()) -> Iterator[tuple[Place, str]]:
    for step, child in node.items() if isinstance(node, dict) else enumerate(node):
        if isinstance(child, dict | list) and len(place) < _DEEPEST_PLACE:
            yield from _find_expressions(child, (*place, step))
        elif is_expression(child):
            yield (*place, step), child


def _put(tree: Any, place: Place, value: Any) -> None:
    for step in place[:-1]:
        # The case writes `inside` and `outside` in lower case, however they were spelled.
        tree = tree[step if isinstance(tree, list) or step in tree else find_name(step, tree)]
    tree[place[-1]] = value


def _is_quantity(value: Any) -> bool:
    """Tell whether a value is meant as a number, with or without a unit, or as an expression."""
    return is_expression(value) or str(value).lstrip(" +-−.")[:1].isdigit()


def _dotted(place: Place) -> str:
    return ".".join(map(str, place))


def _rounded(number: float) -> float:
    return float(f"{number:.{_DIGITS}g}") + 0.0


class _Evaluation:
    """Computes the parameters in the order in which they need each other, and then the other expressions."""

    def __init__(self, tree: dict[str, Any], top_keys: Collection[str]) -> None:
        self._tree = tree
        self._top_keys = top_keys
        self._problems: list[Problem] = []
        self._texts: dict[Place, str] = {}
        self._keys: dict[Place, tuple[NumberKey, Expression]] = {}
        self._derived: dict[str, Expression] = {}
        """The parameters that are expressions themselves."""
        self._values: dict[str, float] = {}
        self._spellings: dict[str, str] = {}
        tables = (table for key, table in tree.items() if normalise_key(key) == "parameters")
        self._table: dict[Any, Any] = next((table for table in tables if isinstance(table, dict)), {})
        if len(self._table) > limits.PARAMETERS:
            message = f"takes at most {limits.PARAMETERS:,} entries, not {len(self._table):,}"
            raise CaseError(Problem(message, "parameters"))
        for spelling in map(str, self._table):
            self._define(spelling)
        if self._problems:
            raise CaseError(*self._problems)

    def _define(self, spelling: str) -> None:
        name = normalise_name(spelling)
        if not NAME.fullmatch(name) or spelling not in self._table:
            message = "cannot stand in an expression; use letters, digits and _, and start with a letter"
        elif name in self._top_keys and not _is_quantity(self._table[spelling]):
            message = f"is read as one of the parameters; {MOVE_UP}"
        elif name in FUNCTIONS:
            message = "is the name of a function; rename the parameter"
        elif name in self._spellings:
            message = f'is the same name as "{self._spellings[name]}"; rename one'
        else:
            self._spellings[name] = spelling
            return
        self._problems.append(Problem(message, f"parameters.{spelling}"))

    def _reject(self, place: Place, value: Any, reason: object) -> None:
        self._problems.append(Problem(f"{quote(value)} {reason}", _dotted(place)))

    def add(self, place: Place, key: NumberKey, text: str) -> None:
        """Read the expression at a place, and check its names."""
        self._texts[key.place] = text
        try:
            expression = parse(text)
        except ValueError as error:
            self._reject(key.place, text, error)
            return
        for name in expression.names:
            if name not in self._spellings:
                advice = suggest_name(name, self._table) if self._table else "define it under [parameters]"
                self._reject(key.place, text, f'has the unknown parameter "{name}"; {advice}')
        if key.place[0] == "parameters":
            self._derived[normalise_name(place[1])] = expression
        else:
            self._keys[place] = key, expression

    def finish(self) -> Formulas:
        """Write all values into the tree."""
        order = self._order()
        formulas = self._trace_uses(order)
        for name in order:
            self._evaluate_parameter(name, formulas.units.get(name))
        for place, (key, expression) in self._keys.items():
            if (value := self._evaluate(key.place, expression)) is None:
                continue
            value = _rounded(value)
            if key.is_whole and not value.is_integer():
                self._reject(key.place, self._texts[key.place], f"is {value:.10g}, but must be a whole number")
            _put(self._tree, place, int(value) if key.is_whole else value)
        if self._problems:
            raise CaseError(*self._problems)
        return formulas

    def _order(self) -> list[str]:
        """Sort the parameters so that each follows those that it needs."""
        needs = {name: self._derived[name].names if name in self._derived else [] for name in self._spellings}
        try:
            return [name for name in TopologicalSorter(needs).static_order() if name in needs]
        except CycleError as error:
            circle = [self._spellings[name] for name in reversed(error.args[1])]
            message = f"depends on itself, in the circle {' → '.join(circle)}; give one of them a number"
            raise CaseError(*self._problems, Problem(message, f"parameters.{circle[0]}")) from None

    def _trace_uses(self, order: list[str]) -> Formulas:
        """Follow each key back to the parameters that it depends on, and to those that must have its unit."""
        used: set[str] = set()
        kinds: dict[str, set[tuple[Unit | None, bool]]] = {}

        def note(expression: Expression, results: set[tuple[Unit | None, bool]]) -> None:
            used.update(expression.names)
            for name in expression.terms:
                # A term of a temperature may be a difference, which converts in another way.
                is_sum = len(expression.steps) > 1
                kinds.setdefault(name, set()).update(kind for kind in results if not (is_sum and kind[0] == CELSIUS))

        for key, expression in self._keys.values():
            note(expression, {(key.unit, key.is_whole)})
        for name in reversed(order):
            if name in used and name in self._derived:
                note(self._derived[name], kinds.get(name, set()))
        only_units = {name: next(iter(found))[0] for name, found in kinds.items() if len(found) == 1}
        counts = frozenset(name for name, found in kinds.items() if any(is_whole for _, is_whole in found))
        return Formulas(self._texts, frozenset(used), {name: unit for name, unit in only_units.items() if unit}, counts)

    def _evaluate_parameter(self, name: str, unit: Unit | None) -> None:
        spelling = self._spellings[name]
        place, written = ("parameters", spelling), self._table[spelling]
        if name in self._derived:
            if (value := self._evaluate(place, self._derived[name])) is not None:
                self._values[name], self._table[spelling] = value, _rounded(value)
        elif not is_expression(written):
            try:
                self._values[name] = self._table[spelling] = (unit or _NO_UNIT).read(written)
            except ValueError as error:
                has_unit = unit is None and "unknown unit" in str(error)
                bare = "must be a bare number, since the expressions that use it do not show its default unit"
                self._reject(place, written, bare if has_unit else error)

    def _evaluate(self, place: Place, expression: Expression) -> float | None:
        """Compute an expression. Return None if it, or a parameter in it, has a mistake."""
        if not all(name in self._values for name in expression.names):
            return None
        try:
            return expression.evaluate(self._values)
        except ValueError as error:
            values = ", ".join(f"{self._spellings[name]} = {self._values[name]:g}" for name in expression.names)
            self._reject(place, self._texts[place], f"{error} (with {values})" if values else error)
            return None
