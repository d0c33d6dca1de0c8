//! Riverbed's distributed interface solver.
