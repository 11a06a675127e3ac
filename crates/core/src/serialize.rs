//! The forms that answers and errors have in JSON.

use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use crate::visible::for_message;
use crate::{Error, Marginals, Warning};

/// A logarithm. JSON has no infinities, so it is `null` for −∞, and `"inf"` for ∞.
#[derive(Serialize)]
pub struct Log(#[serde(serialize_with = "Log::write")] pub f64);

impl Log {
    /// For a field that is a plain float.
    pub fn write<S: Serializer>(ln: &f64, serializer: S) -> Result<S::Ok, S::Error> {
        if *ln == f64::INFINITY { serializer.serialize_str("inf") } else { serializer.serialize_f64(*ln) }
    }
}

/// What a function lists.
struct List<F>(F);

impl<F: Fn() -> I, I: Iterator<Item: Serialize>> Serialize for List<F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0())
    }
}

impl Serialize for Marginals {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        if !self.rules.is_empty() {
            map.serialize_entry("rules", &self.rules)?;
        } else if self.spans.is_empty() {
            map.serialize_entry("types", &self.types)?;
            map.serialize_entry("links", &self.links)?;
        }
        // A floor may leave nothing to tell the formalism by.
        if self.rules.is_empty() && (self.types.is_empty() || !self.spans.is_empty()) {
            let spans = || {
                self.spans
                    .iter()
                    .map(|(label, ranges, p)| (label, List(move || ranges.iter().map(|r| (r.start, r.end))), p))
            };
            map.serialize_entry("spans", &List(spans))?;
        }
        if !self.silent.is_empty() {
            map.serialize_entry("silent", &self.silent)?;
        }
        if !self.arcs.is_empty() {
            map.serialize_entry("arcs", &self.arcs)?;
        }
        map.end()
    }
}

impl Serialize for Error {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("kind", self.kind().name())?;
        map.serialize_entry("message", &self.to_string())?;
        self.line().iter().try_for_each(|line| map.serialize_entry("line", line))?;
        self.column().iter().try_for_each(|column| map.serialize_entry("column", column))?;
        map.end()
    }
}

impl Serialize for Warning {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("kind", self.kind().name())?;
        map.serialize_entry("message", &for_message(self.cause()))?;
        map.end()
    }
}
