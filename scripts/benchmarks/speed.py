"""Time and peak memory of CG beside PETSc's direct solvers, on the same discrete system."""

import argparse
import os
import tempfile
from collections import defaultdict
from pathlib import Path
from statistics import median

from . import blas, machine, suite
from .program import BenchmarkError, Result, build, note, output_of, positive, print_row, solve, timed

# Per solver, its PETSC_OPTIONS.
SOLVERS = {
    "cg": "",
    "mumps": "",
    # Nested dissection with paired pivots: a slow analysis, but far less fill in 3D.
    "mumps-pord": "-mat_mumps_icntl_7 4 -mat_mumps_icntl_12 2 -mat_mumps_icntl_6 5",
    # With its default ordering, UMFPACK fails on case a.
    "umfpack": "-pc_factor_mat_solver_type umfpack -mat_umfpack_ordering METIS",
}
# UMFPACK's factors are too large in 3D. Case d is there to be compared with case a.
BASELINES = {"a": ["mumps", "umfpack"], "b": ["mumps", "umfpack"], "c": ["mumps", "mumps-pord"], "d": []}
# Two blocks of this many cells a side have about 1,000.
START_UP_CELLS = 22
BARE_MPI = "#include <mpi.h>\nint main(void) { MPI_Init(0, 0); return MPI_Finalize(); }\n"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declares the options."""
    cases = [*suite.CASES, "start-up"]
    parser.add_argument("--petsc-program", type=Path, help="likewise, with the feature petsc")
    parser.add_argument("--cases", nargs="+", choices=cases, default=cases, help="what to solve")
    parser.add_argument("--solvers", nargs="+", choices=SOLVERS, help="else those that suit each case")
    parser.add_argument("--ranks", nargs="+", type=positive, default=[1, 2], help="of one thread each")
    parser.add_argument("--repeats", type=positive, default=3, help="the median counts")
    parser.add_argument("--shrink", type=positive, default=1, help="divides the cells along each axis")
    parser.add_argument("--blas-kernel", help="OPENBLAS_CORETYPE; else OpenBLAS chooses")


def run(options: argparse.Namespace) -> None:
    """Runs each case's solvers in turn, so that a change in the machine's load falls on all alike."""
    if max(options.ranks) > len(os.sched_getaffinity(0)):
        raise BenchmarkError("--ranks exceeds the cores, and oversubscribed times mean nothing")
    names = [name for name in suite.CASES if name in options.cases]
    cells = {name: max(2, suite.CASES[name][1] // options.shrink) for name in names}
    cases = {name: suite.load(suite.CASES[name][0], cells[name]) for name in names}
    solvers = {name: options.solvers or ["cg", *BASELINES[name]] for name in names}

    programs, hardware = {}, machine.processor()
    if any(solver != "cg" for chosen in solvers.values() for solver in chosen):
        programs["petsc"] = build(options.petsc_program, petsc=True)
        hardware += "; " + blas.load(blas.linked_to(programs["petsc"]), options.blas_kernel)[1]
    programs["cg"] = build(options.program)
    print(f"{hardware}; medians of {options.repeats}")

    results: dict[tuple[str, int, str], list[Result]] = defaultdict(list)
    for name in names:
        # UMFPACK is serial.
        entrants = [(n, s) for n in options.ranks for s in solvers[name] if s != "umfpack" or n == 1]
        for ranks, solver in entrants * options.repeats:
            method = "cg" if solver == "cg" else "petsc"
            case = {**cases[name], "solver": {"method": method}}
            result = solve(programs[method], case, ranks=ranks, petsc_options=SOLVERS[solver])
            results[name, ranks, solver].append(result)
            suite.check(result.summary, cells[name], results[(name, *entrants[0])][0].summary)
            note(f"case {name}, {solver} on {ranks}: {result.seconds:.2f} s, {result.mebibytes:.0f} MiB")
    if results:
        report(results)
    if "start-up" in options.cases:
        start_up(programs["cg"], options.repeats)


def report(results: dict[tuple[str, int, str], list[Result]]) -> None:
    """Prints the medians, and their ratios to CG's, to one rank's and to case a's."""
    seconds = {key: median(run.seconds for run in runs) for key, runs in results.items()}
    # The summary's own clock leaves out the launcher and the start of MPI.
    inside = {key: median(run.summary["seconds"] for run in runs) for key, runs in results.items()}
    memory = {key: median(run.mebibytes for run in runs) for key, runs in results.items()}

    def ratio(
        figures: dict[tuple[str, int, str], float], above: tuple[str, int, str], below: tuple[str, int, str]
    ) -> str:
        known = above != below and above in figures and below in figures
        return f"{figures[above] / figures[below]:.2f}" if known else "-"

    names = ["case", "ranks", "solver", "unknowns", "iterations", "seconds", "MiB"]
    print_row([*names, "time/cg", "memory/cg", "speed-up", "w/o start", "stolen"], 10)
    for key, runs in results.items():
        name, ranks, solver = key
        counts = [runs[0].summary["unknowns"], runs[0].summary["iterations"]]
        ratios = [ratio(figures, key, (name, ranks, "cg")) for figures in (seconds, memory)]
        ratios += [ratio(figures, (name, 1, solver), key) for figures in (seconds, inside)]
        stolen = f"{median(run.stolen for run in runs):.0%}"
        print_row([*key, *counts, f"{seconds[key]:.3f}", f"{memory[key]:.0f}", *ratios, stolen], 10)
    for name, ranks, solver in results:
        if name == "d" and ("a", ranks, solver) in results:
            time, size = (ratio(of, ("d", ranks, solver), ("a", ranks, solver)) for of in (seconds, memory))
            print(f"d over a, {solver} on {ranks}: {time} times the time, {size} times the memory")


def start_up(program: Path, repeats: int) -> None:
    """Compares a whole small run with a process that only starts MPI, both without a launcher."""
    case, own, bare = suite.load("benchmark.json", START_UP_CELLS), [], []
    with tempfile.TemporaryDirectory() as folder:
        source, probe = Path(folder, "bare.c"), Path(folder, "bare")
        source.write_text(BARE_MPI)
        output_of(["mpicc", "-O2", source, "-o", probe])
        for _ in range(repeats):
            result = solve(program, case)
            suite.check(result.summary, START_UP_CELLS, result.summary)
            seconds, done = timed([probe], 1, {})
            if done.returncode != 0:
                raise BenchmarkError(f"a bare MPI_Init fails here:\n{done.stderr}")
            own.append(result.seconds)
            bare.append(seconds)
    print(
        f"start-up: {2 * START_UP_CELLS**2} cells take {median(own):.3f} s, "
        f"{median(own) / median(bare):.2f} of a bare MPI_Init's {median(bare):.3f} s"
    )
