//! The `simlens` command: its arguments, its terminal, and `main`.

mod allocator;
mod browser;
mod cli;
mod terminal;

use std::process::ExitCode;

use simlens_model::limits;

fn main() -> ExitCode {
    limits::spare_address_space();
    allocator::serve_tree_sitter();
    limits::survive_file_size_limit();
    // A larger stack, and not a new thread, since glibc's allocator is quickest on the first one.
    let status = stacker::grow(limits::STACK_BYTES, cli::run);
    limits::pass_on_hang_up();
    status
}
