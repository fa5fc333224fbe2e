import re

import pytest

from coldbridge.reading.expressions import parse


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("= 1 + 2 * 3", 7),
        ("=(1 + 2) * 3", 9),
        ("= 10 - 4 - 3", 3),
        ("= 12 / 3 / 2", 2),
        ("= -2 ** 2", -4),
        ("= 2 ** 3 ** 2", 512),
        ("= 2 ** -1", 0.5),
        ("= 3 * -core", -300),
        (" = CORE − 1.5E1 + .5", 85.5),
        ("= sqrt(3 ** 2 + 4 ** 2)", 5),
        ("= min(core, 7, 9) + max(1, 2)", 9),
        ("= sin(30) + cos(60) + tan(45)", 2),
        ("= cos(90)", 0),
        ("= " + "+".join("1" * 499), 499),
    ],
)
def test_arithmetic(text, value):
    assert parse(text).evaluate({"core": 100.0}) == value


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("=", "at its end"),
        ("= 1 + * 2", 'before "*"'),
        ("= (1", 'without its ")"'),
        ("= 1)", 'without its "("'),
        ("= 5 mm", "no units"),
        ("= 0,5", "with a point"),
        ("= sqrt(0,5)", "with a point"),
        ("= 2 ^ 3", "write **"),
        ("= core.real", 'unknown sign "."'),
        ("= abs(1)", 'unknown function "abs"'),
        ("= sqrt 4", "needs brackets"),
        ("= max(1)", "two or more"),
        ("= 1 / (2 - 2)", "divides by zero"),
        ("= 0 ** -1", "divides by zero"),
        ("= sqrt(-1)", "negative"),
        ("= (-8) ** 0.5", "no real value"),
        ("= tan(270)", "infinite"),
        ("= 9 ** 9 ** 9", "exponent"),
        ("= (1e9 ** 30) ** 30", "too large"),
        ("= min(1e999, 1)", "too large"),
        ("= " + "(" * 40 + "1" + ")" * 40, "nested"),
        ("= " + "-" * 900 + "1", "nested"),
        ("= " + "1+" * 600 + "1", "characters"),
    ],
)
def test_mistakes(text, reason):
    with pytest.raises(ValueError, match=re.escape(reason)):
        parse(text).evaluate({})
