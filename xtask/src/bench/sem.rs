use anyhow::{Result, bail};

use super::Bench;

pub fn run(_bench: &mut Bench) -> Result<()> {
    bail!("not written yet")
}
