"""Arithmetic in a case file, such as "= core + 2 * skin". It is read by this grammar, and never run as Python.

    sum     = product { ("+" | "-") product }
    product = factor { ("*" | "/") factor }
    factor  = ("+" | "-") factor | atom [ "**" factor ]
    atom    = number | name | function "(" sum { "," sum } ")" | "(" sum ")"

As in mathematics, -2 ** 2 is -4, and 2 ** 3 ** 2 is 512. Every mistake raises `ValueError`.
"""

import math
import operator
import re
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, TypeGuard

from coldbridge import limits

NAME = re.compile(r"[^\W\d]\w*")
_NUMBER = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[+-]?[0-9]+)?")
_TOKEN = re.compile(rf"{_NUMBER.pattern}|{NAME.pattern}|\*\*|\S")
_INTENDED_SIGNS = {"^": "**", "×": "*", "·": "*", "÷": "/", ":": "/", "–": "-", "[": "(", "]": ")", ";": ","}
_EXACT_DECIMALS = 15
"""A function of an angle is rounded to so many decimals, so that cos(90) is 0 and sin(30) is 0.5."""


def _sine(degrees: float) -> float:
    return round(math.sin(math.radians(degrees % 360)), _EXACT_DECIMALS)


def _cosine(degrees: float) -> float:
    return round(math.cos(math.radians(degrees % 360)), _EXACT_DECIMALS)


def _tangent(degrees: float) -> float:
    if _cosine(degrees) == 0:
        raise ValueError(f"takes the tangent of {degrees:g}°, which is infinite")
    return round(math.tan(math.radians(degrees % 180)), _EXACT_DECIMALS)


def _root(number: float) -> float:
    if number < 0:
        raise ValueError(f"takes the square root of {number:g}, which is negative")
    return math.sqrt(number)


def _power(base: float, exponent: float) -> float:
    if abs(exponent) > limits.EXPRESSION_EXPONENT:
        raise ValueError(f"has the exponent {exponent:g}; the limit is ±{limits.EXPRESSION_EXPONENT}")
    if base < 0 and not exponent.is_integer():
        raise ValueError(f"raises the negative number {base:g} to the power {exponent:g}, which has no real value")
    return float(base**exponent)


FUNCTIONS: dict[str, Callable[..., float]]
FUNCTIONS = {"sqrt": _root, "min": min, "max": max, "sin": _sine, "cos": _cosine, "tan": _tangent}
_OPERATIONS = FUNCTIONS | {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "**": _power}
_KEEP_THE_UNIT = ("+", "-", "min", "max")


class _Operation(NamedTuple):
    sign: str
    operands: int = 2


@dataclass(frozen=True)
class Expression:
    """A formula of numbers and names."""

    steps: tuple[float | str | _Operation, ...]
    """Numbers, names in lower case, and operations, each of which follows its operands."""

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(step for step in self.steps if isinstance(step, str)))

    @property
    def terms(self) -> list[str]:
        """List the names that must have the unit of the result, since they are only added, subtracted or compared."""
        stack: list[list[str]] = []
        for step in self.steps:
            if isinstance(step, _Operation):
                names = [name for operand in stack[-step.operands :] for name in operand]
                stack[-step.operands :] = [names if step.sign in _KEEP_THE_UNIT else []]
            else:
                stack.append([step] if isinstance(step, str) else [])
        return stack[0]

    def evaluate(self, values: Mapping[str, float]) -> float:
        """Compute the result from the value of each name."""
        stack: list[float] = []
        try:
            for step in self.steps:
                if isinstance(step, _Operation):
                    stack[-step.operands :] = [_OPERATIONS[step.sign](*stack[-step.operands :])]
                else:
                    stack.append(values[step] if isinstance(step, str) else step)
                if not math.isfinite(stack[-1]):
                    raise OverflowError
        except ZeroDivisionError:
            raise ValueError("divides by zero") from None
        except OverflowError:
            raise ValueError("gives a number that is too large") from None
        return stack[0]


def is_expression(value: object) -> TypeGuard[str]:
    """Tell whether a value is text that starts with "="."""
    return isinstance(value, str) and value.lstrip().startswith("=")


@lru_cache(maxsize=4096)
def parse(text: str) -> Expression:
    """Read an expression, with its leading "="."""
    if len(text) > limits.EXPRESSION_CHARACTERS:
        limit = limits.EXPRESSION_CHARACTERS
        raise ValueError(f"has {len(text):,} characters, and the limit is {limit:,}; make parts of it parameters")
    formula = unicodedata.normalize("NFC", text).casefold().replace("−", "-").lstrip().removeprefix("=")
    parser = _Parser(_TOKEN.findall(formula))
    parser.read_sum(0)
    parser.expect("")
    return Expression(tuple(parser.steps))


class _Parser:
    """Reads tokens by the grammar, with one method for each of its rules. The empty token is the end."""

    def __init__(self, tokens: list[str]) -> None:
        self.steps: list[float | str | _Operation] = []
        self._unread = ["", *reversed(tokens)]

    def _take(self, *signs: str) -> str | None:
        return self._unread.pop() if self._unread[-1] in signs else None

    def expect(self, sign: str) -> None:
        """Read the sign that must follow a complete sum."""
        if self._take(sign) is not None:
            return
        token = self._unread[-1]
        if token in ("", ")"):
            raise ValueError('has a ")" without its "("' if token else 'has a "(" without its ")"')
        if token == ",":
            raise ValueError("has a comma outside min( ) and max( ); write decimals with a point, as in 0.5")
        if token == "(" or NAME.fullmatch(token) or _NUMBER.fullmatch(token):
            raise ValueError(f'needs one of + - * / ** before "{token}"; numbers in an expression have no units')
        raise _unknown_sign(token)

    def read_sum(self, depth: int) -> None:
        self._read_product(depth)
        while sign := self._take("+", "-"):
            self._read_product(depth)
            self.steps.append(_Operation(sign))

    def _read_product(self, depth: int) -> None:
        self._read_factor(depth)
        while sign := self._take("*", "/"):
            self._read_factor(depth)
            self.steps.append(_Operation(sign))

    def _read_factor(self, depth: int) -> None:
        if depth > limits.EXPRESSION_DEPTH:
            raise ValueError(f"is nested more than {limits.EXPRESSION_DEPTH} deep; make parts of it parameters")
        if sign := self._take("+", "-"):
            self.steps.append(0.0)
            self._read_factor(depth + 1)
            self.steps.append(_Operation(sign))
            return
        self._read_atom(depth)
        if self._take("**"):
            self._read_factor(depth + 1)
            self.steps.append(_Operation("**"))

    def _read_atom(self, depth: int) -> None:
        token = self._unread.pop()
        if token == "(":
            self.read_sum(depth + 1)
            self.expect(")")
        elif _NUMBER.fullmatch(token):
            self.steps.append(float(token))
        elif NAME.fullmatch(token):
            if self._take("("):
                self._read_call(token, depth + 1)
            elif token in FUNCTIONS:
                raise ValueError(f"needs brackets after {token}, as in {token}(…)")
            else:
                self.steps.append(token)
        elif token in ("", ")", ",", "*", "/", "**"):
            raise ValueError("needs a number or a parameter " + (f'before "{token}"' if token else "at its end"))
        else:
            raise _unknown_sign(token)

    def _read_call(self, function: str, depth: int) -> None:
        if function not in FUNCTIONS:
            raise ValueError(f'has the unknown function "{function}"; choose from: {", ".join(FUNCTIONS)}')
        self.read_sum(depth)
        count = 1
        while self._take(","):
            self.read_sum(depth)
            count += 1
        self.expect(")")
        if function in ("min", "max") and count == 1:
            raise ValueError(f"gives {function} one value, but it takes two or more")
        if function not in ("min", "max") and count > 1:
            raise ValueError(f"gives {function} {count} values, but it takes one; write decimals with a point")
        self.steps.append(_Operation(function, count))


def _unknown_sign(sign: str) -> ValueError:
    advice = f"write {_INTENDED_SIGNS[sign]}" if sign in _INTENDED_SIGNS else "use + - * / ** and round brackets"
    return ValueError(f'has the unknown sign "{sign}"; {advice}')
