"""The 3D cases of the multigrid benchmark, in which no two subdomains are alike."""

import json
from dataclasses import dataclass

from .program import ROOT, Json, data_file, spe10_file

# The cells of SPE10 model 2 along x, y and z.
SPE10_CELLS = {"nx": 60, "ny": 220, "nz": 85}
# A generated permeability with SPE10's contrast. The same field is stretched over grids of any size.
CHANNELS = {"format": "channels", "seed": 1, "shape": [48, 48, 48], "scale": 1e-9}


@dataclass(frozen=True)
class Problem:
    """A case, and the side of a block whose outflow is its discharge."""

    case: Json
    block: str
    side: str

    def discharge(self, summary: Json) -> float:
        """The discharge that a run found."""
        return float(summary["blocks"][self.block]["outflow"][self.side])


def shipped(file: str, constants: dict[str, int]) -> Json:
    """A shipped case with some of its constants replaced."""
    case: Json = json.loads((ROOT / "cases" / file).read_text())
    case["constants"] |= constants
    for block in case["blocks"]:
        if "permeability" in block:
            block["permeability"]["file"] = spe10_file()
    return case


def spe10_corner(shrink: int) -> dict[str, int]:
    """The cells of SPE10 that are kept along each axis."""
    return {name: max(2, cells // shrink) for name, cells in SPE10_CELLS.items()}


def spe10_darcy(shrink: int) -> Problem:
    """SPE10 alone, driven along y."""
    return Problem(shipped("benchmark-darcy.json", spe10_corner(shrink)), "reservoir", "ymax")


def spe10_coupled(shrink: int) -> Problem:
    """A channel over SPE10."""
    return Problem(shipped("spe10-3d.json", spe10_corner(shrink)), "reservoir", "zmin")


def duct(cells: int) -> Problem:
    """The graded duct, with that many cells along each axis."""
    return Problem(shipped("benchmark-duct.json", {"n": cells}), "duct", "xmax")


def bed(cells: int, boundary: Json) -> Json:
    """A block of heterogeneous rock under z = 0, with one unknown in each cell."""
    return {
        "name": "bed",
        "physics": "darcy",
        "scheme": "rt0-lumped",
        "box": [[0, 0, -1], [1, 1, 0]],
        "cells": [{"cells": cells, "ratio": 2}, {"cells": cells, "ratio": 3}, cells],
        "permeability": CHANNELS,
        "boundary": boundary,
    }


def case_of(*blocks: Json) -> Json:
    """A case with default settings that writes no fields."""
    return {"format": 1, "viscosity": 1, "blocks": list(blocks), "output": {"fields": False}}


def rock(cells: int) -> Problem:
    """The bed alone, driven along y."""
    return Problem(case_of(bed(cells, {"ymin": {"pressure": 1}, "ymax": {"pressure": 0}})), "bed", "ymax")


def channel_over_bed(cells: int) -> Problem:
    """A graded channel that drains through the bed. It has about 3 `cells`³ unknowns."""
    below = bed(cells, {"zmin": {"pressure": 0}})
    channel = {
        "name": "channel",
        "physics": "stokes",
        "box": [[0, 0, 0], [1, 1, 0.5]],
        "cells": [*below["cells"][:2], {"cells": cells // 2, "ratio": 4}],
        "boundary": {
            "xmin": {"pressure": 1, "tangential_velocity": 0},
            "xmax": {"pressure": 0, "tangential_velocity": 0},
        },
    }
    return Problem(case_of(channel, below), "bed", "zmin")


def sample(image: Json, materials: list[Json], axis: str) -> Problem:
    """An image in voxels of size 1, solid but for its materials, with a pressure drop of 1 along an axis."""
    ends = {axis + end: {"pressure": int(end == "min"), "tangential_velocity": 0} for end in ("min", "max")}
    block = {"name": "sample", "physics": "solid", "image": {**image, "voxel": 1}, "materials": materials}
    return Problem(case_of({**block, "boundary": ends}), "sample", axis + "max")


def middle(voxels: int, kept: int) -> list[int]:
    """The range of that many voxels in the middle of an axis."""
    return [(voxels - kept) // 2, (voxels + kept) // 2]


def berea(window: list[int]) -> Problem:
    """The pores of Berea sandstone, driven along the array's first axis."""
    image = {"file": data_file("images/berea.npz"), "window": [window] * 3}
    return sample(image, [{"name": "pore", "physics": "stokes", "labels": [1]}], "z")


def electrode(window: list[int], permeability: float) -> Problem:
    """The pores and the porous binder of a battery's electrode."""
    pore = {"name": "pore", "physics": "stokes", "labels": [0]}
    binder = {"name": "binder", "physics": "darcy", "labels": [170], "permeability": permeability}
    return sample({"file": data_file("images/electrode.tiff"), "window": [window] * 3}, [pore, binder], "x")
