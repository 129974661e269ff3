//! The editor features on the real languages.

mod editing;
mod examples;
mod fixture;
mod navigation;
mod properties;
mod rename;
mod slips;
mod structure;
mod survey;
mod table;
