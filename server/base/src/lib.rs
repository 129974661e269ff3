//! Text, diagnostics, the database and the seam that every language implements.
