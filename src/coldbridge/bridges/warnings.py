"""Warnings where ψ or χ cannot be given, and where the listed flanking elements do not fit the model."""

from collections.abc import Iterator, Sequence
from typing import get_args

from coldbridge.bridges.comparison import ComparedSolution
from coldbridge.bridges.elements import Account, Pair, bridged_pairs
from coldbridge.case.settings import Bridge, Dimensions
from coldbridge.i18n import Notice, join_messages, translate

_SAME_U_VALUE, _SAME_LENGTH = 0.02, 0.01
"""Relative. A listed figure that is this close to the model's is judged to differ by rounding alone."""
_MOST_REASONS = 3
"""One fault often has several effects. The first few show the place."""


def bridge_warnings(solution: ComparedSolution) -> Iterator[Notice]:
    if not (bridge := solution.bridge):
        return
    account, pairs = solution.account, bridged_pairs(bridge, solution.model.sides)
    yield from (warning.at("bridge") for warning in account.warnings)
    if any(solution.readings.coupling.get(warm, {}).get(cold) is None for warm, cold in pairs):
        yield Notice(
            "coupling-undefined",
            "No ψ or χ is given, since the coupling between the airs is not defined. Where two fixed surface "
            "temperatures meet, give one a resistance. With radiation, or a conductivity that depends on temperature, "
            "use only two airs, and no sun or heat source.",
        ).at("bridge")
    elif doubts := account.doubts_between(pairs):
        yield _unaccounted(solution, [doubt.reason for doubt in doubts])
    elif solution.dimension == 2 and not bridge.between and account.doubts:
        yield Notice(
            "pair-not-accounted",
            "ψ is left out for some pairs of airs. {reason} List their flanking elements to get it.",
            reason=account.doubts[0].reason,
        ).at("bridge")
    if account.shown and not account.shown.doubts_between(pairs):
        yield from _differences_from_model(account, account.shown, bridge, pairs)


def _unaccounted(solution: ComparedSolution, reasons: Sequence[str]) -> Notice:
    symbol = "ψ" if solution.dimension == 2 else "χ"
    lines = solution.account.proposal or ['{ name = "wall", u_value = …, area = … }']
    return Notice(
        "bridge-not-accounted",
        "No {symbol} is given, since it is not certain what to subtract. {reasons} Change the model, or list the "
        "flanking elements: add these lines under [bridge], and correct them where they are not what you mean. "
        "Fill in each “…”, or delete its line if that face is part of the junction.\n{lines}",
        symbol=symbol,
        reasons=join_messages(list(dict.fromkeys(reasons))[:_MOST_REASONS], " "),
        lines="\n".join(["flanking = [", *(f"  {line}," for line in lines), "]"]),
    ).at("bridge")


def _differences_from_model(
    account: Account, shown: Account, bridge: Bridge, pairs: Sequence[Pair]
) -> Iterator[Notice]:
    """Compare the U-values and the lengths that the case lists with those that the model shows."""
    terms = [term for term in shown.terms_between(pairs) if term.u_value and term.length]
    # A stretch is named on purpose, and the U-value of a window or of studs may be meant to differ from its layers'.
    if not terms or any(listed.stretch or not listed.layers for listed in bridge.flanking):
        return
    elements = [element for element in shown.elements if {element.between, element.between[::-1]} & set(pairs)]
    u_values = [translate("U = {u_value:.3g} for {element}", u_value=term.u_value, element=term.name) for term in terms]
    for index, (listed, given) in enumerate(zip(bridge.flanking, account.terms, strict=False)):
        ratios = [(given.u_value or 0) / (term.u_value or 1) for term in terms]
        if not listed.ground and all(abs(ratio - 1) > _SAME_U_VALUE for ratio in ratios):
            yield Notice(
                "flanking-u-value-differs",
                "These layers give U = {u_value:.3g W/(m²·K)}, but the model shows {shown}. Check the layers.",
                u_value=given.u_value,
                shown=join_messages(u_values, "; "),
            ).at(f"bridge.flanking.{index}")

    total = sum(listed.length or 0 for listed in bridge.flanking)
    lengths = {
        dimensions: sum(term.length or 0 for element in elements for term in element.terms(dimensions))
        for dimensions in get_args(Dimensions)
    }
    # Cases of earlier releases could only say "internal" for lengths that run on through a floor.
    fitting = [bridge.dimensions, "overall-internal"] if bridge.dimensions == "internal" else [bridge.dimensions]
    if all(abs(total - lengths[dimensions]) > _SAME_LENGTH * lengths[dimensions] for dimensions in fitting):
        yield Notice(
            "flanking-lengths-differ",
            "The lengths add up to {total:g mm}, but the model measures {internal:.5g mm} by internal and "
            "{external:.5g mm} by external dimensions. Correct them, or leave out flanking to use the model's lengths.",
            total=total,
            internal=lengths["internal"],
            external=lengths["external"],
        ).at("bridge.dimensions")
