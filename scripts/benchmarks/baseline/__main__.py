"""Solves one problem on one core, and prints the discharge and the cost as JSON. From `scripts/`:

OPENBLAS_NUM_THREADS=1 /usr/bin/python3 -m benchmarks.baseline duct 64
OPENBLAS_NUM_THREADS=1 /usr/bin/python3 -m benchmarks.baseline darcy spe_perm.dat 60 220 85
OPENBLAS_NUM_THREADS=1 /usr/bin/python3 -m benchmarks.baseline pores berea.npz 0 200
"""

import argparse
import json
import resource
import time

import numpy as np
import scipy.ndimage

from . import darcy, stokes
from .grid import Grid

# SPE10 model 2 along z, y and x, which is the order of its file: its cells, and their size in metres.
SPE10_CELLS = (85, 220, 60)
SPE10_SPACING = (0.6096, 3.048, 6.096)
# Along x, y and z, the duct's spacing at the high end divided by that at the low end.
DUCT_RATIOS = (2, 3, 4)


def main() -> None:
    """Solves the problem that the arguments name. The time leaves out the imports and reading the file."""
    parser = argparse.ArgumentParser(prog="baseline")
    problems = parser.add_subparsers(dest="problem", required=True)
    problems.add_parser("duct").add_argument("cells", type=int, help="along each axis")
    spe10 = problems.add_parser("darcy")
    spe10.add_argument("file", help="spe_perm.dat")
    spe10.add_argument("cells", type=int, nargs=3, help="the corner of the model to keep, along x, y and z")
    image = problems.add_parser("pores")
    image.add_argument("file", help="berea.npz")
    image.add_argument("window", type=int, nargs=2, help="the range of voxels to keep along each axis")
    options = parser.parse_args()

    if options.problem == "darcy":
        nx, ny, nz = options.cells
        permeability = np.fromfile(options.file, sep=" ").reshape(3, *SPE10_CELLS)[::-1, :nz, :ny, :nx]
        start = time.perf_counter()
        grid = Grid([np.full(n, h) for n, h in zip((nz, ny, nx), SPE10_SPACING, strict=True)])
        solution = darcy.solve(grid, permeability, along=1)
    elif options.problem == "pores":
        pores = np.load(options.file)["im"][(slice(*options.window),) * 3]
        start = time.perf_counter()
        # Pores that do not join the two ends carry no flow, and closed ones would make the matrix singular.
        clusters, _ = scipy.ndimage.label(pores)
        pores &= np.isin(clusters, np.intersect1d(clusters[0], clusters[-1]))
        solution = stokes.solve(Grid([np.ones(cells) for cells in pores.shape], pores), along=0)
    else:
        start = time.perf_counter()
        fractions = np.arange(options.cells + 1) / options.cells
        solution = stokes.solve(Grid([np.diff(r**fractions) / (r - 1) for r in DUCT_RATIOS]), along=0)
    seconds = time.perf_counter() - start
    peak_memory = 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(json.dumps({**solution._asdict(), "seconds": seconds, "peak_memory": peak_memory}))


if __name__ == "__main__":
    main()
