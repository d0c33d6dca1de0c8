"""A river over a bed whose grid does not match, both split into squares or cubes of one size."""

import math
from dataclasses import dataclass

from .program import Json, spe10_file

# A layer of SPE10 in 2D, or all of it in 3D.
FIELDS = {2: ["uniform", "1", "36", "51", "85"], 3: ["uniform", "spe10"]}
# Brings SPE10's values, which reach 20,000, near the uniform field's.
SPE10_SCALE = 1e-3


@dataclass(frozen=True)
class River:
    """The domain is 1 high, and the river is its upper half."""

    layout: tuple[int, ...]
    """Subdomains per axis; an even number along the last."""
    side: int
    """A river subdomain's cells along each axis. The bed's have three quarters as many."""

    @property
    def unknowns(self) -> int:
        """About how many there are: per cell, a pressure and a velocity along each axis."""
        dimension = len(self.layout)
        cells: int = self.side**dimension + (3 * self.side // 4) ** dimension
        return math.prod(self.layout) // 2 * cells * (dimension + 1)

    def case(self, field: str, permeability: float) -> Json:
        """The case with one of `FIELDS`, times that permeability."""
        *across, height = self.layout
        split = [*across, height // 2]

        def block(name: str, physics: str, bottom: float, side: int) -> Json:
            box = [[*(0 for _ in across), bottom], [*(n / height for n in across), bottom + 0.5]]
            cells = [side * n for n in split]
            return {"name": name, "physics": physics, "box": box, "cells": cells, "split": split}

        river = block("river", "stokes", 0.5, self.side)
        river["boundary"] = {"xmin": {"pressure": 1}, "xmax": {"pressure": 0}}
        bed = block("bed", "darcy", 0, 3 * self.side // 4)
        bed["boundary"] = {"xyz"[len(across)] + "min": {"pressure": 0}}
        bed["permeability"] = permeability
        if field != "uniform":
            bed["permeability"] = {
                "file": spe10_file(),
                "format": "spe10",
                "layer": int(field) if field.isdigit() else None,
                "scale": SPE10_SCALE * permeability,
                # An average would smooth away the contrast on coarse grids.
                "average": "centre",
            }
        return {"format": 1, "viscosity": 1, "blocks": [river, bed], "output": {"fields": False}}
