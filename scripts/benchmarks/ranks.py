"""The speed-up of two ranks over one, from a million unknowns on, beside what the machine allows."""

import argparse
import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median

from . import machine, suite
from .program import BenchmarkError, Json, Result, build, positive, print_row, solve
from .river import River

# Per case, the cells along each axis: for a million unknowns or a little more, and up.
SIZES = {"a": [504, 960, 1518], "b": [480, 840], "c": [54, 72], "split": [512], "river": [512]}
# The subdomains along each axis of a block, where the case has a split of its own.
SPLITS = {"split": 8, "river": 16}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declares the options."""
    parser.add_argument("--cases", nargs="+", choices=SIZES, default=list(SIZES), help="what to solve")
    parser.add_argument("--repeats", type=positive, default=9, help="of each run")
    parser.add_argument("--shrink", type=positive, default=1, help="divides the cells along each axis")


def load(name: str, cells: int) -> Json:
    """A case of the speed benchmark; or case a, or a river over SPE10, with its own split."""
    if name not in SPLITS:
        return suite.load(suite.CASES[name][0], cells)
    parts = min(SPLITS[name], cells // 2)
    if name == "river":
        return River((parts, 2 * parts), cells // parts).case("51", 1e-3)
    case = suite.load(suite.CASES["a"][0], cells)
    return {**case, "blocks": [{**block, "split": [parts, parts]} for block in case["blocks"]]}


def side_by_side(program: Path, case: Json) -> Result:
    """The slower of two runs at once, which share nothing but the machine."""
    with ThreadPoolExecutor(2) as pool:
        runs = [pool.submit(solve, program, case) for _ in range(2)]
    return max((run.result() for run in runs), key=lambda result: result.seconds)


def speed_ups(one: list[float], two: list[float]) -> str:
    """The ratio of the medians, and that of the fastest runs."""
    return f"{median(one) / median(two):.2f} {min(one) / min(two):.2f}"


def run(options: argparse.Namespace) -> None:
    """Lets the three kinds of run take turns, so that a change in the machine's load falls on all alike."""
    if len(os.sched_getaffinity(0)) < 2:
        raise BenchmarkError("there is one core, and oversubscribed times mean nothing")
    program = build(options.program)
    print(f"{machine.processor()}; {options.repeats} runs each; speed-ups of the medians and of the fastest")
    print_row(["case", "unknowns", "1 rank", "2 ranks", "speed-up", "w/o start", "machine"])
    for name in options.cases:
        for cells in (max(2, size // options.shrink) for size in SIZES[name]):
            case = load(name, cells)
            rounds = [
                (solve(program, case), solve(program, case, ranks=2), side_by_side(program, case))
                for _ in range(options.repeats)
            ]
            for alone, paired, _ in rounds:
                suite.check(paired.summary, cells, alone.summary)
            one, two, both = ([runs[kind].seconds for runs in rounds] for kind in range(3))
            inside = ([runs[kind].summary["seconds"] for runs in rounds] for kind in range(2))
            ratios = [speed_ups(one, two), speed_ups(*inside), speed_ups(one, [time / 2 for time in both])]
            times = [f"{median(seconds):.2f} s" for seconds in (one, two)]
            print_row([name, rounds[0][0].summary["unknowns"], *times, *ratios])
