"""Try ψ and χ on seeded junctions: python scripts/junction_trial.py FIRST COUNT [--kind K] [--save FOLDER]."""

import argparse
import multiprocessing
import os
import sys
import textwrap
import traceback
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import tomli_w

# The seeds run in parallel processes, which threads within each would only slow.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))

from junctions import KINDS, Verdict, generate, judge


def try_seed(seed, kind):
    """Judge one seed. A crash counts as wrong, and does not end the trial."""
    try:
        return judge(generate(seed, kind))
    except Exception:
        return Verdict("wrong", remarks=(traceback.format_exc(),))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("first", type=int, help="the first seed")
    parser.add_argument("count", type=int, help="the number of seeds")
    parser.add_argument("--kind", choices=KINDS, help="make every seed a junction of this kind")
    parser.add_argument("--save", type=Path, metavar="FOLDER", help="write the wrong and the refused cases here")
    options = parser.parse_args()

    seeds = range(options.first, options.first + options.count)
    outcomes, codes = Counter(), Counter()
    warned = 0
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        for seed, verdict in zip(seeds, pool.map(partial(try_seed, kind=options.kind), seeds), strict=True):
            outcomes[verdict.outcome] += 1
            if verdict.outcome == "right":
                warned += bool(verdict.warning_codes)
                codes.update(set(verdict.warning_codes))
                continue
            junction = generate(seed, options.kind)
            print(f"{verdict.outcome.upper()} {junction}\n{textwrap.indent(str(verdict), '    ')}\n", flush=True)
            if options.save:
                options.save.mkdir(parents=True, exist_ok=True)
                heading = textwrap.indent(f"{junction}\n{verdict}", "# ")
                text = f"{heading}\n\n{tomli_w.dumps(junction.keys())}"
                (options.save / f"{junction.kind}-{seed}.toml").write_text(text, "utf-8")

    print(", ".join(f"{outcomes[outcome]} {outcome}" for outcome in ("right", "refused", "wrong")))
    print(f"{warned} of the right ones carry a warning")
    for code, count in codes.most_common():
        print(f"    {count} {code}")
    return 1 if outcomes["wrong"] else 0


if __name__ == "__main__":
    sys.exit(main())
