//! Riverbed's grids, meshes, interfaces and splitting.
