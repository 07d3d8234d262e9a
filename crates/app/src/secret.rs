//! Random tokens, and the hashes by which they are stored.

use sha2::{Digest, Sha256};

pub fn token(random: u128) -> String {
    format!("{random:032x}")
}

/// A fast hash is enough for what has 128 random bits, and comparing hashes leaks nothing useful.
pub fn hash(text: &str) -> String {
    Sha256::digest(text).iter().map(|byte| format!("{byte:02x}")).collect()
}
