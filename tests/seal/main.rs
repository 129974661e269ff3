//! SEAL through the command line, against Storm and against its own runs.

mod commands;
mod frequencies;
mod generate;
mod prism_text;
mod storm;
mod studies;
mod symmetry;
