"""Try the stated errors on seeded transients: python scripts/transient_trial.py FIRST COUNT [--save DIR]."""

import argparse
import os
import sys
import textwrap
import traceback
from collections import Counter
from pathlib import Path

import tomli_w

# The matrices are small, so threads would only add to the CPU time.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))

from transient_verdict import judge
from transients import KINDS, generate


def try_seed(transient):
    """Return the verdict, a line on it, and the details. A crash or a refusal has no verdict, and ends no trial."""
    try:
        verdict = judge(transient)
    except Exception as error:
        return None, f"FAILED {transient}: {' '.join(repr(error).split())[:200]}", traceback.format_exc()
    line = f"{verdict.outcome.upper()} {transient}"
    if verdict.warning_codes:
        line += f" {', '.join(verdict.warning_codes)}{', needlessly' * verdict.is_accurate}"
    if misses := verdict.misses:
        others = sorted({miss.figure for miss in misses} - {misses[0].figure})
        line += f": {misses[0]}" + f"; also {', '.join(others)}" * bool(others)
    return verdict, line, "\n".join(map(str, misses))


def print_tally(verdicts, failures):
    outcomes = Counter(verdict.outcome for verdict in verdicts.values())
    counts = [f"{outcomes[outcome]} {outcome}" for outcome in ("covered", "warned", "not covered")]
    print(f"\n{', '.join(counts)}, {failures} refused or crashed")
    needless = [seed for seed, verdict in verdicts.items() if verdict.warning_codes and verdict.is_accurate]
    print(f"{len(needless)} of the warnings were needless: {needless}")
    ratios = {}
    for seed, verdict in verdicts.items():
        for each in () if verdict.warning_codes else verdict.comparisons:
            by_seed = ratios.setdefault(each.figure, {})
            by_seed[seed] = max(each.ratio, by_seed.get(seed, 0))
    print("The greatest ratio of true to stated error, in runs with no warning:")
    for figure, by_seed in sorted(ratios.items()):
        worst, missed = max(by_seed, key=by_seed.get), sum(ratio > 1 for ratio in by_seed.values())
        print(f"    {figure:26}{by_seed[worst]:9.3g} at seed {worst}; {missed} of {len(by_seed)} not covered")
    for name, key in (("coldbridge", "run_time"), ("the independent solver", "solver_time")):
        if times := {seed: getattr(verdict, key) for seed, verdict in verdicts.items()}:
            slowest = max(times, key=times.get)
            print(f"CPU time of {name}: {sum(times.values()):.0f} s, at most {times[slowest]:.1f} s at seed {slowest}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("first", type=int, help="the first seed")
    parser.add_argument("count", type=int, help="the number of seeds")
    parser.add_argument("--kind", choices=KINDS, help="make every seed a case of this kind")
    parser.add_argument("--save", type=Path, metavar="DIR", help="write the cases that fail or warn needlessly here")
    options = parser.parse_args()

    verdicts = {}
    for seed in range(options.first, options.first + options.count):
        transient = generate(seed, options.kind)
        verdict, line, details = try_seed(transient)
        if verdict:
            verdicts[seed] = verdict
            if verdict.outcome == "covered" or (verdict.outcome == "warned" and not verdict.is_accurate):
                continue
        print(line, flush=True)
        if options.save:
            options.save.mkdir(parents=True, exist_ok=True)
            heading = textwrap.indent(f"{line}\n{details}", "# ")
            text = f"{heading}\n\n{tomli_w.dumps(transient.model.keys)}"
            (options.save / f"{transient.kind}-{seed}.toml").write_text(text, "utf-8")

    failures = options.count - len(verdicts)
    print_tally(verdicts, failures)
    return 1 if failures or any(verdict.outcome == "not covered" for verdict in verdicts.values()) else 0


if __name__ == "__main__":
    sys.exit(main())
