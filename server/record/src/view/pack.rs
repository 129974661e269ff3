//! Numbers packed into text, and texts that frames share.

use std::sync::Arc;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde::{Serialize, Serializer};

/// Numbers of seven bits to a byte, the lowest first, in Base64.
#[derive(Default)]
pub struct Packer(pub Vec<u8>);

impl Packer {
    pub fn number(&mut self, mut value: u64) {
        while value >= 0x80 {
            self.0.push(value as u8 | 0x80);
            value >>= 7;
        }
        self.0.push(value as u8);
    }

    /// The sign is the lowest bit.
    pub fn signed(&mut self, value: i64) {
        self.number(value.unsigned_abs() << 1 | u64::from(value < 0));
    }

    pub fn finish(self) -> String {
        STANDARD.encode(self.0)
    }
}

/// Packed data that often stays the same for a whole run, such as a landscape or a network.
///
/// Where it equals that of the frame of [`parent_step`], it is written as null. Thinning keeps the
/// steps that a power of two divides, so it never drops that frame and keeps this one.
pub struct Shared {
    text: Arc<str>,
    is_inherited: bool,
}

/// The step without its lowest bit.
pub fn parent_step(step: u64) -> Option<u64> {
    Some(step & step.checked_sub(1)?)
}

impl Shared {
    pub fn inherit_from(&mut self, parent: &Self) {
        if self.text == parent.text {
            (self.text, self.is_inherited) = (parent.text.clone(), true);
        }
    }
}

impl From<Packer> for Shared {
    fn from(packer: Packer) -> Self {
        Self {
            text: packer.finish().into(),
            is_inherited: false,
        }
    }
}

impl Serialize for Shared {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        (!self.is_inherited)
            .then_some(&*self.text)
            .serialize(serializer)
    }
}
