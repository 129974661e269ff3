//! Runs SEM: the typed intermediate form, its interpreter and its compiler.
