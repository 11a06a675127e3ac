//! Logarithms in JSON, which has no infinities.

use serde::{Serialize, Serializer};

/// A logarithm: `null` for −∞, and `"inf"` for ∞.
#[derive(Serialize)]
pub(crate) struct Log(#[serde(serialize_with = "Log::write")] pub f64);

impl Log {
    /// For a field that is a plain float.
    pub fn write<S: Serializer>(ln: &f64, serializer: S) -> Result<S::Ok, S::Error> {
        if *ln == f64::INFINITY { serializer.serialize_str("inf") } else { serializer.serialize_f64(*ln) }
    }
}
