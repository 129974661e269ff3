//! The debug adapter.

use crate::failure::Failure;

pub fn serve() -> Result<(), Failure> {
    Err(Failure::usage("the debug adapter is not built yet"))
}
