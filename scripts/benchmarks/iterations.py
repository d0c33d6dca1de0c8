"""CG's iterations over a grid of subdomain counts, subdomain sizes and permeabilities."""

import argparse
import itertools
import math
from pathlib import Path

from .program import BenchmarkError, Json, build, positive, print_row, solve
from .river import FIELDS, River

# Per dimension: the subdomains, and their cells a side.
SUBDOMAINS = {2: [4, 16, 64, 256, 1024, 4096], 3: [8, 64, 216, 512]}
SIDES = {2: [8, 16, 32, 64, 128], 3: [8]}
PERMEABILITIES = [1, 1e-3, 1e-6, 1e-9, 1e-12, 1e-15]
DROP = 1e-8
# Keeps CG going, where the default tolerance is met before the drop.
TIGHT_TOLERANCE = 1e-13


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declares the options."""
    parser.add_argument("--dimensions", nargs="+", type=int, choices=[2, 3], default=[2, 3], help="grids")
    parser.add_argument("--subdomains", nargs="+", type=positive, help=f"else {SUBDOMAINS}")
    parser.add_argument("--sides", nargs="+", type=positive, help=f"cells a side; else {SIDES}")
    parser.add_argument("--fields", nargs="+", choices=[*FIELDS[2], "spe10"], help=f"else {FIELDS}")
    parser.add_argument("--permeabilities", nargs="+", type=float, default=PERMEABILITIES, help="K")
    parser.add_argument("--most-unknowns", type=float, default=8e6, help="larger cases are left out")
    parser.add_argument("--ranks", type=positive, default=1, help="of one thread each")


def to_drop(summary: Json) -> float:
    """The iterations that cut the preconditioned residual by `DROP`; infinite if none did."""
    norms = summary["preconditioned_residual_history"]
    return next((count for count, norm in enumerate(norms) if norm <= DROP * norms[0]), math.inf)


def count(program: Path, case: Json, ranks: int) -> tuple[float, float]:
    """The iterations to the drop, and those with default settings. A miss counts as infinite."""
    summary = solve(program, case, ranks=ranks, may_miss=True).summary
    drop = to_drop(summary)
    if drop == math.inf:
        tight = {**case, "solver": {"tolerance": TIGHT_TOLERANCE, "max_iterations": 200}}
        drop = to_drop(solve(program, tight, ranks=ranks, may_miss=True).summary)
    return drop, summary["iterations"] if summary["converged"] else math.inf


def layout(subdomains: int, dimension: int) -> tuple[int, ...]:
    """Equally many subdomains along each axis."""
    along = round(subdomains ** (1 / dimension))
    if along**dimension != subdomains or along % 2:
        raise BenchmarkError(f"in {dimension}D, {subdomains} subdomains are no even number's power")
    return (along,) * dimension


def run(options: argparse.Namespace) -> None:
    """Prints a table per dimension."""
    program = build(options.program)
    for dimension in options.dimensions:
        print(f"{dimension}D: iterations to a drop of {DROP:g} / with default settings; inf is a miss")
        print_row(["subdomains", "side", "field", *(f"K={k:g}" for k in options.permeabilities)], 10)
        fields = [field for field in FIELDS[dimension] if field in (options.fields or [field])]
        counts = []
        for subdomains, side, field in itertools.product(
            options.subdomains or SUBDOMAINS[dimension], options.sides or SIDES[dimension], fields
        ):
            river = River(layout(subdomains, dimension), side)
            if river.unknowns <= options.most_unknowns:
                row = [count(program, river.case(field, k), options.ranks) for k in options.permeabilities]
                print_row([subdomains, side, field, *(f"{drop}/{default}" for drop, default in row)], 10)
                counts += row
        if counts:
            most_to_drop, most_by_default = map(max, zip(*counts, strict=True))
            print(f"most: {most_to_drop}/{most_by_default}\n")
