//! What the engines share: the simulation traits, random streams and budgets.
