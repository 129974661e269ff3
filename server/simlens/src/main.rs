//! The `simlens` command. All of the product's I/O is in this crate.

mod allocator;
mod browser;
mod cli;
mod dap;
mod disk;
mod failure;
mod limits;
mod lsp;
mod model;
mod report;
mod summary;
mod sweep;
mod table;
mod view;
mod workspace;

use std::process::ExitCode;

fn main() -> ExitCode {
    limits::spare_address_space();
    allocator::serve_tree_sitter();
    // A larger stack, and not a new thread, since glibc's allocator is quickest on the first one.
    stacker::grow(limits::STACK_BYTES, cli::run)
}
