//! SEAL, a language of agents that choose under uncertainty.
