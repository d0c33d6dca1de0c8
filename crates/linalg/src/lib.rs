//! Riverbed's orderings and factorisations.
