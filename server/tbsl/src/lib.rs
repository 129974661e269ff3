//! TBSL, a language of turn-based simulations.
