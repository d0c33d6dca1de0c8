"""Large 3D cases with unlike subdomains: default settings beside a BoomerAMG script and the interface CG."""

import argparse
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

from . import blas, large_cases, machine
from .comparison import alternate, check_agreement, compare, median_costs, run_baseline, run_riverbed
from .large_cases import Problem
from .program import BenchmarkError, build, data_file, positive, print_row, spe10_file

DUCT_CELLS = 64
# The cells along each axis that give the channel over a bed 3 and 30 million unknowns.
GROWTH_CELLS = [100, 216]
# The cells along each axis in the count of iterations, and the subdomains along each axis of a block.
ITERATION_CELLS = 48
PARTS_PER_AXIS = [1, 2, 3, 4]
# The voxels along each axis of the two images, and of the electrode's window; and its binder's K/h².
BEREA_VOXELS, ELECTRODE_VOXELS, ELECTRODE_WINDOW = 200, 256, 160
BINDER_PERMEABILITIES = [1, 1e-2, 1e-4, 1e-8]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declares the options."""
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS), help="the parts to run")
    parser.add_argument("--repeats", type=positive, default=3, help="timed runs; the median is reported")
    parser.add_argument("--shrink", type=positive, default=1, help="divide the cells along each axis by this")
    parser.add_argument("--other-program", type=Path, help="another riverbed to run in the part `coupled`")
    parser.add_argument("--python", type=Path, default="/usr/bin/python3", help="the baseline's interpreter")
    parser.add_argument("--blas-kernel", help="value of OPENBLAS_CORETYPE; if omitted, OpenBLAS detects it")


@contextmanager
def one_core() -> Iterator[None]:
    """Pins this process, and so those that it starts, to one core."""
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {max(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


def beside_baseline(
    program: Path, options: argparse.Namespace, problem: Problem, arguments: list[object]
) -> None:
    """Compares Riverbed with the baseline, to which the arguments describe the same problem."""
    # The baseline's GMRES spends much of its time in the BLAS.
    print(blas.load("libblas.so.3", options.blas_kernel)[1])
    solvers = {
        "riverbed": partial(run_riverbed, program, problem),
        "baseline": partial(run_baseline, options.python, arguments),
    }
    with one_core():
        compare(solvers, options.repeats)


def darcy(program: Path, options: argparse.Namespace) -> None:
    """SPE10 model 2, Darcy alone, on one core."""
    arguments: list[object] = ["darcy", spe10_file(), *large_cases.spe10_corner(options.shrink).values()]
    beside_baseline(program, options, large_cases.spe10_darcy(options.shrink), arguments)


def duct(program: Path, options: argparse.Namespace) -> None:
    """The graded duct, on one core."""
    cells = max(2, DUCT_CELLS // options.shrink)
    beside_baseline(program, options, large_cases.duct(cells), ["duct", cells])


def coupled(program: Path, options: argparse.Namespace) -> None:
    """A channel over SPE10 model 2, on 2 ranks."""
    if len(os.sched_getaffinity(0)) < 2:
        raise BenchmarkError("this part needs two cores, and only one is available")
    problem = large_cases.spe10_coupled(options.shrink)
    solvers = {
        "default": partial(run_riverbed, program, problem, 2),
        "cg": partial(run_riverbed, program, problem, 2, "cg"),
    }
    if options.other_program:
        solvers["other"] = partial(run_riverbed, options.other_program.resolve(), problem, 2)
    compare(solvers, options.repeats)


def growth(program: Path, options: argparse.Namespace) -> None:
    """A graded channel over a heterogeneous bed at two sizes, on one core."""
    problems = (large_cases.channel_over_bed(max(2, cells // options.shrink)) for cells in GROWTH_CELLS)
    sizes = zip(["small", "large"], problems, strict=True)
    with one_core():
        runs = alternate(
            {name: partial(run_riverbed, program, problem) for name, problem in sizes}, options.repeats
        )
    print_row(["case", "method", "unknowns", "iterations", "seconds", "MiB", "µs/unknown", "B/unknown"])
    per_unknown = []
    for name, own in runs.items():
        check_agreement(own)
        run, (seconds, _, mebibytes) = own[0], median_costs(own)
        time, memory = 1e6 * seconds / run.unknowns, 2**20 * mebibytes / run.unknowns
        figures = [f"{seconds:.2f}", f"{mebibytes:.0f}", f"{time:.2f}", f"{memory:.0f}"]
        print_row([name, run.method, run.unknowns, run.iterations, *figures])
        per_unknown.append((time, memory))
    time, memory = (large / small for small, large in zip(*per_unknown, strict=True))
    print(f"large over small, per unknown: {time:.2f} times the time, {memory:.2f} times the memory")


def with_split(problem: Problem, parts: int) -> Problem:
    """The problem with that many subdomains along each axis of each block."""
    blocks = [{**block, "split": [parts] * 3} for block in problem.case["blocks"]]
    return replace(problem, case={**problem.case, "blocks": blocks})


def iterations(program: Path, options: argparse.Namespace) -> None:
    """Multigrid's iterations by the number of ranks, with as many subdomains in each block."""
    cells = max(2 * PARTS_PER_AXIS[-1], ITERATION_CELLS // options.shrink)
    cases = {"duct": large_cases.duct, "rock": large_cases.rock, "coupled": large_cases.channel_over_bed}
    print_row(["case", "unknowns", *(parts**3 for parts in PARTS_PER_AXIS), "most/first"])
    for name, problem in cases.items():
        runs = [
            run_riverbed(program, with_split(problem(cells), parts), parts**3, "multigrid")
            for parts in PARTS_PER_AXIS
        ]
        counts = [run.iterations for run in runs]
        print_row([name, runs[0].unknowns, *counts, f"{max(counts) / counts[0]:.2f}"])
        check_agreement(runs)


def berea(program: Path, options: argparse.Namespace) -> None:
    """The pores of Berea sandstone, on one core."""
    window = large_cases.middle(BEREA_VOXELS, BEREA_VOXELS // options.shrink)
    arguments: list[object] = ["pores", data_file("images/berea.npz"), *window]
    beside_baseline(program, options, large_cases.berea(window), arguments)


def electrode(program: Path, options: argparse.Namespace) -> None:
    """An electrode with a porous binder, in single runs on one core."""
    window = large_cases.middle(ELECTRODE_VOXELS, ELECTRODE_WINDOW // options.shrink)
    print_row(["K/h²", "method", "unknowns", "iterations", "seconds", "MiB"])
    for permeability in BINDER_PERMEABILITIES:
        with one_core():
            run = run_riverbed(program, large_cases.electrode(window, permeability))
        figures = [f"{run.seconds:.2f}", f"{run.mebibytes:.0f}"]
        print_row([f"{permeability:g}", run.method, run.unknowns, run.iterations, *figures])


PARTS = {part.__name__: part for part in (darcy, duct, coupled, growth, iterations, berea, electrode)}


def run(options: argparse.Namespace) -> None:
    """Prints a table for each part."""
    program = build(options.program)
    print(f"{machine.processor()}; medians of {options.repeats}")
    for name in options.parts:
        print(f"\n{name}: {PARTS[name].__doc__}", flush=True)
        PARTS[name](program, options)
