"""Building riverbed, and running it under a clock."""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Json = dict[str, Any]

ROOT = Path(__file__).resolve().parents[2]
NOT_CONVERGED = 3
# Containers run as root. On one node, shared memory is the only transport worth probing.
OPEN_MPI = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
}
# Lets Open MPI 4 and 5 start more ranks than there are cores.
OVERSUBSCRIBE = {
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "OMPI_MCA_mpi_yield_when_idle": "1",
}


class BenchmarkError(Exception):
    """A benchmark cannot run, or a run's answer is wrong."""


@dataclass(frozen=True)
class Result:
    """A finished run."""

    seconds: float
    """From the start of the process, or of its launcher, to its end."""
    summary: Json
    stolen: float
    """The time for which a virtual machine's host withheld its cores, as a share of the run's."""

    @property
    def mebibytes(self) -> float:
        """The ranks' peak resident sizes, summed."""
        return float(self.summary["peak_memory"]["total"]) / 2**20


def positive(text: str) -> int:
    """A count on the command line."""
    if int(text) < 1:
        raise argparse.ArgumentTypeError("expected 1 or more")
    return int(text)


def note(text: str) -> None:
    """Reports progress, apart from the results."""
    print(text, file=sys.stderr, flush=True)


def print_row(cells: Sequence[object], width: int = 12) -> None:
    """Prints a row of a table as soon as it is known."""
    print(" ".join(f"{cell!s:>{width}}" for cell in cells), flush=True)


def output_of(command: Sequence[str | Path]) -> str:
    """The standard output of a command that must succeed."""
    done = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, text=True, check=False)
    if done.returncode != 0:
        raise BenchmarkError(f"{command[0]} ended with status {done.returncode}")
    return done.stdout


def build_target(name: str, *arguments: str) -> Path:
    """The program of that name, among those that cargo builds with these arguments."""
    command = ["cargo", "build", "--release", "--workspace", "--message-format=json-render-diagnostics"]
    messages = map(json.loads, output_of([*command, *arguments]).splitlines())
    programs = (Path(message.get("executable") or "") for message in messages)
    return next(program for program in programs if program.name == name)


def build(given: Path | None, *, petsc: bool = False) -> Path:
    """The program that was given, or else a fresh build, copied to where the next leaves it alone."""
    if given is not None:
        return given.resolve()
    built = build_target("riverbed", *["--features=petsc"] * petsc)
    return Path(shutil.copy(built, built.with_name("riverbed-petsc" if petsc else "riverbed-cg")))


def data_file(name: str) -> str:
    """Where one of the public data files is."""
    path = Path(os.environ.get("RIVERBED_DATA", "")) / name
    if not path.is_file():
        raise BenchmarkError(f"this case needs RIVERBED_DATA to name a folder with {name}")
    return str(path.resolve())


def spe10_file() -> str:
    """Where SPE10's permeabilities are."""
    return data_file("spe10/spe_perm.dat")


def stolen_seconds() -> float:
    """The time so far that all cores together have waited for the host."""
    ticks = Path("/proc/stat").read_text().split()[8]
    return int(ticks) / os.sysconf("SC_CLK_TCK")


def timed(
    command: Sequence[str | Path], ranks: int, variables: Mapping[str, str]
) -> tuple[float, subprocess.CompletedProcess[str]]:
    """Runs a command on that many ranks; one has no launcher."""
    environment = {**os.environ, **variables}
    if ranks > 1:
        command = [os.environ.get("RIVERBED_MPIRUN", "mpirun"), "-n", str(ranks), *command]
        oversubscribed = ranks > len(os.sched_getaffinity(0))
        environment = {**OPEN_MPI, **(OVERSUBSCRIBE if oversubscribed else {}), **environment}
    start = time.perf_counter()
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    return time.perf_counter() - start, done


def solve(
    program: Path, case: Json, *, ranks: int = 1, petsc_options: str = "", may_miss: bool = False
) -> Result:
    """Solves a case with one thread a rank. With `may_miss`, it need not converge."""
    with tempfile.TemporaryDirectory() as name:
        path, out = Path(name, "case.json"), Path(name, "out")
        path.write_text(json.dumps(case))
        command: list[str | Path] = [program, "run", path, "--out", out, "--threads", "1"]
        before = stolen_seconds()
        seconds, done = timed(command, ranks, {"PETSC_OPTIONS": petsc_options})
        stolen = (stolen_seconds() - before) / seconds
        summary = out / "summary.json"
        missed = may_miss and done.returncode == NOT_CONVERGED and summary.exists()
        if done.returncode != 0 and not missed:
            raise BenchmarkError(f"{program.name} ended with status {done.returncode}:\n{done.stderr}")
        return Result(seconds, json.loads(summary.read_text()), stolen)
