use std::path::Path;

use anyhow::{Result, bail};

pub fn test(_binary: &Path) -> Result<()> {
    bail!("not written yet")
}

pub fn lint() -> Result<()> {
    bail!("not written yet")
}

pub fn generate(_check: bool) -> Result<()> {
    bail!("not written yet")
}
