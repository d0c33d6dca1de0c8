//! Riverbed's MAC, RT0 and mortar discretisations.
