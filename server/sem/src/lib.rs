//! SEM, a language of state-based agents.
