"""The speed baseline in 3D: a short finite volume code that leaves the solve to hypre's BoomerAMG.

It shares no code with Riverbed, and solves the same discrete problems as `cases/benchmark-darcy.json`,
`cases/benchmark-duct.json` and an image of pores. It needs Debian's `python3-petsc4py-real` and
`python3-scipy`.
"""
