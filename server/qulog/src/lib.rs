//! QuLog, a typed logic language with communicating agents.
