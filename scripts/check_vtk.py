#!/usr/bin/env python3
"""Open a run's solution.vtm with VTK's own reader and check it against summary.json.

Every piece must have its cell arrays, with finite values, and cells of positive size.
Each block's volume-weighted mean pressure must equal the one in the summary.
The material maps in materials.vtm must agree with the pieces, cell by cell.
Needs `pip install vtk numpy`. Exits with 0 if all is well and 1 if not.
"""

import argparse
import json
import re
import sys
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from vtkmodules.vtkCommonCore import vtkLogger, vtkOutputWindow, vtkStringArray, vtkStringOutputWindow
from vtkmodules.vtkCommonDataModel import (
    vtkCompositeDataSet,
    vtkMultiBlockDataSet,
    vtkRectilinearGrid,
    vtkUnstructuredGrid,
)
from vtkmodules.vtkFiltersCore import vtkCellCenters
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOXML import vtkXMLMultiBlockDataReader

Array = NDArray[np.float64]
Group = tuple[str, list[vtkUnstructuredGrid]]

# The cell arrays that a piece must have, each with its number of components.
BLOCK_ARRAYS = {"pressure": 1, "velocity": 3, "subdomain": 1, "rank": 1}
DARCY_ARRAYS = BLOCK_ARRAYS | {"permeability": 9}
INTERFACE_ARRAYS = {"mortar": 1, "rank": 1}
# The error allowed in a mean pressure, relative to the largest pressure. It is well above rounding because
# VTK computes the cell sizes from coordinates, which loses digits far from the origin.
TOLERANCE = 1e-7


class CheckError(Exception):
    """The output is not as it should be."""


def index_name(name: str) -> str:
    """A block's name as written in the index, with the characters that XML forbids escaped."""
    forbidden = "[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]"
    return re.sub(forbidden, lambda match: f"\\u{{{ord(match[0]):x}}}", name)


def read_index(path: Path) -> vtkMultiBlockDataSet:
    """The data set of a .vtm file."""
    # VTK does not raise an exception for a damaged file. It prints a message and returns what it could read.
    messages = vtkStringOutputWindow()
    vtkOutputWindow.SetInstance(messages)
    vtkLogger.SetStderrVerbosity(vtkLogger.VERBOSITY_OFF)
    reader = vtkXMLMultiBlockDataReader()
    reader.SetFileName(str(path))
    reader.Update()
    if messages.GetOutput():
        raise CheckError(f"VTK cannot read {path}:\n{messages.GetOutput().strip()}")
    return vtkMultiBlockDataSet.SafeDownCast(reader.GetOutputDataObject(0))


def read_maps(path: Path) -> dict[str, vtkRectilinearGrid]:
    """The material map of each block that has one."""
    if not path.exists():
        return {}
    root = read_index(path)
    maps = {}
    for number in range(root.GetNumberOfBlocks()):
        name = root.GetMetaData(number).Get(vtkCompositeDataSet.NAME())
        maps[name] = vtkRectilinearGrid.SafeDownCast(root.GetBlock(number))
        if maps[name] is None:
            raise CheckError(f"{name!r} lacks its material map")
    return maps


def read_groups(path: Path) -> list[Group]:
    """The name and pieces of each block and interface."""
    root = read_index(path)
    groups = []
    for number in range(root.GetNumberOfBlocks()):
        name = root.GetMetaData(number).Get(vtkCompositeDataSet.NAME())
        group = vtkMultiBlockDataSet.SafeDownCast(root.GetBlock(number))
        count = group.GetNumberOfBlocks() if group else 0
        pieces = [vtkUnstructuredGrid.SafeDownCast(group.GetBlock(k)) for k in range(count)]
        if any(piece is None for piece in pieces):
            raise CheckError(f"{name!r} lacks a piece")
        groups.append((name, [piece for piece in pieces if piece.GetNumberOfCells()]))
    return groups


def cell_array(piece: vtkUnstructuredGrid | vtkRectilinearGrid, name: str, components: int = 1) -> Array:
    """The values of a cell array, which must be complete and finite."""
    array = piece.GetCellData().GetArray(name)
    if array is None:
        raise CheckError(f"a piece has no cell array {name!r}")
    found = (array.GetNumberOfTuples(), array.GetNumberOfComponents())
    expected = (piece.GetNumberOfCells(), components)
    if found != expected:
        raise CheckError(f"{name!r} has shape {found} and should have {expected}")
    values = np.array(array, dtype=np.float64)
    if not np.isfinite(values).all():
        raise CheckError(f"{name!r} is not finite")
    return values


def cell_sizes(piece: vtkUnstructuredGrid) -> Array:
    """The length, area or volume of each cell. An inverted 3D cell has a negative volume."""
    measure = vtkCellSizeFilter()
    measure.SetInputData(piece)
    measure.Update()
    name = ["Length", "Area", "Volume"][piece.GetCell(0).GetCellDimension() - 1]
    return cell_array(measure.GetUnstructuredGridOutput(), name)


def check_pieces(pieces: list[vtkUnstructuredGrid], arrays: dict[str, int]) -> Array:
    """Check the arrays and cells of one group, and return the cells' sizes."""
    if not pieces:
        raise CheckError("there are no cells")
    for piece in pieces:
        for name, components in arrays.items():
            cell_array(piece, name, components)
    sizes = np.concatenate([cell_sizes(piece) for piece in pieces])
    if sizes.min() <= 0:
        raise CheckError(f"a cell has size {sizes.min()}")
    return sizes


def check_block(pieces: list[vtkUnstructuredGrid], expected_mean: float | None) -> str:
    """Check one block and describe it."""
    if expected_mean is None:
        raise CheckError("the summary has no mean pressure")
    porous = any(piece.GetCellData().HasArray("permeability") for piece in pieces)
    sizes = check_pieces(pieces, DARCY_ARRAYS if porous else BLOCK_ARRAYS)
    pressure = np.concatenate([cell_array(piece, "pressure") for piece in pieces])
    mean = float(np.average(pressure, weights=sizes))
    if abs(mean - expected_mean) > TOLERANCE * np.abs(pressure).max():
        raise CheckError(f"the mean pressure is {mean}; the summary has {expected_mean}")
    return f"{len(sizes)} cells, mean pressure {mean:.9g}"


def strings(grid: vtkRectilinearGrid, name: str) -> list[str]:
    """The values of a string array in a map's field data."""
    array = vtkStringArray.SafeDownCast(grid.GetFieldData().GetAbstractArray(name))
    if array is None:
        raise CheckError(f"the material map has no field array {name!r}")
    return [array.GetValue(k) for k in range(array.GetNumberOfValues())]


def cells_in_map(piece: vtkUnstructuredGrid, grid: vtkRectilinearGrid) -> NDArray[np.intp]:
    """The map's number for each cell of a piece."""
    centres = vtkCellCenters()
    centres.SetInputData(piece)
    centres.Update()
    points = np.array(centres.GetOutput().GetPoints().GetData())
    axes = [
        np.array(lines) for lines in (grid.GetXCoordinates(), grid.GetYCoordinates(), grid.GetZCoordinates())
    ]
    numbers = np.zeros(len(points), dtype=np.intp)
    for axis, lines in reversed(list(enumerate(axes))):
        if len(lines) > 1:
            if points[:, axis].min() < lines[0] or points[:, axis].max() > lines[-1]:
                raise CheckError("a cell lies outside the material map")
            numbers = numbers * (len(lines) - 1) + np.searchsorted(lines, points[:, axis]) - 1
    return numbers


def check_materials(pieces: list[vtkUnstructuredGrid], grid: vtkRectilinearGrid) -> str:
    """Check that the pieces hold exactly the map's cells with flow, and describe the materials."""
    names, physics = strings(grid, "material_names"), np.array(strings(grid, "material_physics"))
    material = cell_array(grid, "material").astype(np.intp)
    listed = material < len(names)
    hidden = cell_array(grid, "vtkGhostType") != 0 if grid.HasAnyBlankCells() else np.zeros_like(listed)
    if (hidden == listed).any():
        raise CheckError("the blanked cells are not the cut-out ones")
    uses = np.zeros_like(material)
    for piece in pieces:
        cells = cells_in_map(piece, grid)
        np.add.at(uses, cells, 1)
        if (cell_array(piece, "material") != material[cells]).any():
            raise CheckError("a cell's material differs from the map's")
        porous = np.zeros(len(cells), dtype=bool)
        if piece.GetCellData().HasArray("permeability"):
            porous |= cell_array(piece, "permeability", 9).any(axis=1)
        if (porous != (physics[material[cells]] != "stokes")).any():
            raise CheckError("the permeability is not zero in exactly the cells of free flow")
    if (uses != np.isin(material, np.flatnonzero(physics != "solid"))).any():
        raise CheckError("the pieces do not hold each cell with flow once")
    counts = np.bincount(material[listed], minlength=len(names))
    return ", ".join(f"{count} cells of {name!r}" for name, count in zip(names, counts, strict=True) if count)


def check_run(folder: Path) -> None:
    """Check a result folder, printing a line for each block and interface."""
    summary: dict[str, Any] = json.loads((folder / "summary.json").read_bytes())
    means = {index_name(name): block.get("mean_pressure") for name, block in summary["blocks"].items()}
    groups = read_groups(folder / "solution.vtm")
    names = [name for name, _ in groups[: len(means)]]
    if sorted(names) != sorted(means):
        raise CheckError(f"the index starts with the blocks {names}; the summary has {list(means)}")
    maps = read_maps(folder / "materials.vtm")

    for number, (name, pieces) in enumerate(groups):
        try:
            if number < len(means) and name in maps:
                print(f"materials of {name!r}: {check_materials(pieces, maps[name])}")
                if not pieces:
                    continue  # The block is entirely solid.
            if number < len(means):
                print(f"block {name!r}: {check_block(pieces, means[name])}")
            else:
                print(f"interface {name!r}: {len(check_pieces(pieces, INTERFACE_ARRAYS))} cells")
        except CheckError as error:
            raise CheckError(f"{name!r}: {error}") from error


def main() -> int:
    """Check the folder named on the command line."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="the result folder of a run")
    try:
        check_run(parser.parse_args().folder)
    except (CheckError, OSError, json.JSONDecodeError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    except KeyError as key:
        print(f"error: summary.json lacks the key {key}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
