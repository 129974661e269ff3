//! The editor features on the real languages.

mod editing;
mod examples;
mod fixture;
mod navigation;
mod properties;
mod rename;
mod structure;
mod survey;
mod table;
