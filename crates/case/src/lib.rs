//! Riverbed's case file, expressions and permeability fields.
