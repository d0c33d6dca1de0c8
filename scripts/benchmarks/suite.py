"""The cases of the speed benchmark, and how their answers are checked."""

import json
import math

from .program import ROOT, BenchmarkError, Json, spe10_file

# Per case: its file, and its cells along each axis of each block.
CASES = {
    "a": ("benchmark.json", 480),
    "b": ("benchmark-spe10.json", 480),
    "c": ("benchmark-3d.json", 48),
    "d": ("benchmark.json", round(480 * math.sqrt(10))),
}
AGREEMENT = 1e-6


def load(file: str, cells: int) -> Json:
    """A shipped case, with that many cells along every axis."""
    case: Json = json.loads((ROOT / "cases" / file).read_text())
    for block in case["blocks"]:
        block["cells"] = [
            {**axis, "cells": cells} if isinstance(axis, dict) else cells for axis in block["cells"]
        ]
        if isinstance(block.get("permeability"), dict):
            block["permeability"]["file"] = spe10_file()
    return case


def check(summary: Json, cells: int, other: Json) -> None:
    """Fails unless a solution keeps mass, is near any exact one, and agrees with another run's."""
    for name, block in summary["blocks"].items():
        defects = {"mass balance": block["mass_balance"]["relative"] / AGREEMENT}
        if errors := block.get("errors"):
            # At the midpoints the scheme is better than first order, and the solution's size is 10.
            worst = max(errors["pressure_midpoint"], errors["velocity_midpoint"])
            defects["error"] = worst / (10 * cells**-1.5)
        # The exact solutions have no net outflows, so there the errors are what tells runs apart.
        key, floor = ("errors", 1.0) if errors else ("outflow", 0.0)
        own, others = block[key], other["blocks"][name][key]
        difference = max(abs(own[entry] - others[entry]) for entry in own)
        size = max(floor, *map(abs, others.values()))
        defects[f"difference in {key} from the first run"] = difference / (AGREEMENT * size)
        for what, excess in defects.items():
            if not excess <= 1:
                raise BenchmarkError(f"wrong answer: {name}'s {what} is {excess:.3g} times too large")
