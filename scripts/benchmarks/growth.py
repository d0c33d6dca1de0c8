"""Time and memory per unknown, on one core, at 400 and at 4,000 subdomains of one size."""

import argparse
import math
from statistics import median

from .program import build, positive, print_row, solve
from .river import FIELDS, River

LAYOUTS = [(20, 20), (80, 50)]
PERMEABILITY = 1e-3


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declares the options."""
    parser.add_argument("--side", type=positive, default=16, help="a subdomain's cells a side")
    parser.add_argument("--fields", nargs="+", choices=FIELDS[2], default=["uniform", "51"], help="K")
    parser.add_argument("--repeats", type=positive, default=3, help="the median counts")


def run(options: argparse.Namespace) -> None:
    """Prints both sizes and their ratios, per field."""
    program = build(options.program)
    print_row(["field", "subdomains", "unknowns", "iterations", "µs each", "bytes each"])
    for field in options.fields:
        cases = [River(layout, options.side).case(field, PERMEABILITY) for layout in LAYOUTS]
        rounds = [[solve(program, case) for case in cases] for _ in range(options.repeats)]
        costs = []
        for layout, runs in zip(LAYOUTS, zip(*rounds, strict=True), strict=True):
            unknowns, iterations = runs[0].summary["unknowns"], runs[0].summary["iterations"]
            time = 1e6 * median(run.seconds for run in runs) / unknowns
            memory = 2**20 * median(run.mebibytes for run in runs) / unknowns
            print_row([field, math.prod(layout), unknowns, iterations, f"{time:.2f}", f"{memory:.0f}"])
            costs.append((time, memory))
        growths = (f"{large / small:.2f}" for small, large in zip(*costs, strict=True))
        print_row([field, "growth", "", "", *growths])
