"""One core's arithmetic and memory rates, as OpenBLAS reaches them, and our kernels' beside them."""

import argparse
import ctypes
import platform
import re
import timeit
from array import array
from collections.abc import Callable
from pathlib import Path

from . import blas
from .program import build_target, output_of, positive

COLUMN_MAJOR, AS_IS = 102, 111


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declares the options."""
    parser.add_argument("--order", type=positive, default=2000, help="of the matrices")
    parser.add_argument("--mebibytes", type=positive, default=512, help="of a vector; beyond any cache")
    parser.add_argument("--repeats", type=positive, default=5, help="the fastest counts")
    parser.add_argument("--blas-kernel", help="OPENBLAS_CORETYPE; else OpenBLAS chooses")


def processor() -> str:
    """The processor's name."""
    found = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return found[1] if found else platform.machine()


def filled(length: int) -> "ctypes.Array[ctypes.c_double]":
    """A vector of ones, whose pages have all been touched."""
    return (ctypes.c_double * length).from_buffer(array("d", [1.0]) * length)


def run(options: argparse.Namespace) -> None:
    """Prints the rates."""
    kernels = build_target("rates", "--example=rates")
    library, description = blas.load("libopenblas.so.0", options.blas_kernel)
    print(f"{processor()}; {description}")

    # Per unit, the first rate that is measured in it.
    peaks: dict[str, float] = {}

    def report(name: str, amount: float, unit: str, work: Callable[[], object]) -> None:
        rate = 1e-9 * amount / min(timeit.repeat(work, number=1, repeat=options.repeats))
        peaks.setdefault(unit, rate)
        print(f"{name:<18}{rate:7.1f} {unit}")

    n, one = options.order, ctypes.c_double(1)
    a, b, c = (filled(n * n) for _ in range(3))
    product = (COLUMN_MAJOR, AS_IS, AS_IS, n, n, n, one, a, n, b, n, one, c, n)
    report("dense product", 2 * n**3, "Gflop/s", lambda: library.cblas_dgemm(*product))

    length = options.mebibytes * 2**20 // 8
    x, y = filled(length), filled(length)
    report("memory, read", 16 * length, "GB/s", lambda: library.cblas_ddot(length, x, 1, y, 1))
    report("memory, y += x", 24 * length, "GB/s", lambda: library.cblas_daxpy(length, one, x, 1, y, 1))

    print("Riverbed's kernels, and their share of the dense product's or the read's rate")
    for name, rate, unit in (line.split("\t") for line in output_of([kernels]).splitlines()):
        print(f"{name:<18}{float(rate):7.1f} {unit:<8}{float(rate) / peaks[unit]:5.0%}")
