"""Writes the test meshes in this folder with Gmsh itself: pip install gmsh, then python make.py."""

from collections.abc import Iterable
from pathlib import Path

import gmsh

FORMATS = {"v22_text": (2.2, 0), "v22_binary": (2.2, 1), "v41_text": (4.1, 0), "v41_binary": (4.1, 1)}


def save(name: str, formats: Iterable[str] = FORMATS, **options: int) -> None:
    for option in ("SaveAll", "SaveParametric"):
        gmsh.option.setNumber(f"Mesh.{option}", options.get(option, 0))
    for suffix in formats:
        version, binary = FORMATS[suffix]
        gmsh.option.setNumber("Mesh.MshFileVersion", version)
        gmsh.option.setNumber("Mesh.Binary", binary)
        gmsh.write(str(Path(__file__).with_name(f"{name}_{suffix}.msh")))


def strip() -> None:
    """(0, 2) x (0, 1): triangles on the left, and clockwise rectangles on the right."""
    geo = gmsh.model.geo
    for x, y in [(0, 0), (1, 0), (2, 0), (2, 1), (1, 1), (0, 1)]:
        geo.addPoint(x, y, 0)
    for start, end in [(1, 2), (2, 3), (3, 4), (4, 5), (5, 6), (6, 1), (2, 5)]:
        geo.mesh.setTransfiniteCurve(geo.addLine(start, end), 3)
    geo.addPlaneSurface([geo.addCurveLoop([1, 7, 5, 6])])
    geo.addPlaneSurface([geo.addCurveLoop([7, -4, -3, -2])])
    geo.mesh.setTransfiniteSurface(2)
    geo.mesh.setRecombine(2, 2)
    geo.synchronize()
    group = gmsh.model.addPhysicalGroup
    group(1, [6], 1, "inlet")
    group(1, [6, -3], 2, "both ends")
    group(1, [4, 5], 7)
    group(1, [7], 8, "contact")
    group(2, [1], 1, "sand")
    group(2, [1, 2], 2, "soil")
    gmsh.model.mesh.generate(2)
    save("strip")
    save("strip_all", SaveAll=1)
    save("strip_parametric", SaveParametric=1)
    gmsh.model.mesh.partition(2)
    save("strip_partitioned")


def cube() -> None:
    """The unit cube, with its face x = 0 named."""
    gmsh.model.occ.addBox(0, 0, 0, 1, 1, 1)
    gmsh.model.occ.synchronize()
    gmsh.model.mesh.setSize(gmsh.model.getEntities(0), 2)
    gmsh.model.addPhysicalGroup(2, [1], 1, "inlet")
    gmsh.model.addPhysicalGroup(3, [1], 1, "rock")
    gmsh.model.mesh.generate(3)
    save("cube", ["v22_binary", "v41_text"], SaveParametric=1)


def hybrid() -> None:
    """(0, 3) x (0, 1)²: a hexahedron, tetrahedra with a pyramid, and two prisms. The ends have names."""
    occ, mesh = gmsh.model.occ, gmsh.model.mesh
    occ.fragment([(3, occ.addBox(x, 0, 0, 1, 1, 1)) for x in (0, 1)], [])
    occ.synchronize()

    def side(x: float) -> int:
        return int(gmsh.model.getEntitiesInBoundingBox(x - 0.1, -1, -1, x + 0.1, 2, 2, 2)[0][1])

    occ.extrude([(2, side(2))], 1, 0, 0, [1], recombine=True)
    occ.synchronize()
    for _, curve in gmsh.model.getEntities(1):
        mesh.setTransfiniteCurve(curve, 2)
    for _, surface in gmsh.model.getBoundary([(3, 1), (3, 2)], combined=False, oriented=False):
        mesh.setTransfiniteSurface(surface)
    for _, surface in gmsh.model.getBoundary([(3, 1)], oriented=False):
        mesh.setRecombine(2, surface)
    mesh.setTransfiniteVolume(1)
    gmsh.model.addPhysicalGroup(2, [side(0)], 1, "inlet")
    gmsh.model.addPhysicalGroup(2, [side(3)], 2, "outlet")
    gmsh.model.addPhysicalGroup(3, [1, 2, 3], 1, "rock")
    mesh.generate(3)
    save("hybrid", ["v22_text"])
    for order, incomplete, suffix in [(2, 0, "v41_text"), (2, 1, "v22_binary"), (3, 1, "v41_binary")]:
        gmsh.option.setNumber("Mesh.SecondOrderIncomplete", incomplete)
        mesh.setOrder(1)
        mesh.setOrder(order)
        save(f"hybrid_order{order}", [suffix])


def disc() -> None:
    """The unit disc in the x-z plane, in triangles of second order. Six edges make up its rim."""
    occ = gmsh.model.occ
    occ.addDisk(0, 0, 0, 1, 1, zAxis=[0, 1, 0], xAxis=[1, 0, 0])
    occ.synchronize()
    gmsh.model.mesh.setTransfiniteCurve(1, 7)
    gmsh.model.mesh.generate(2)
    gmsh.model.mesh.setOrder(2)
    save("disc", ["v22_text"])


gmsh.initialize()
gmsh.option.setNumber("General.Verbosity", 2)
for model in (strip, cube, hybrid, disc):
    gmsh.clear()
    model()
gmsh.finalize()
