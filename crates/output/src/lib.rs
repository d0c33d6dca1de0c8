//! Riverbed's result files and pictures.
