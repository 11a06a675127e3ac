//! The `.model` formats. `docs/formats.md` describes them.

use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::Model;
use super::bytes::{Reader, Writer, damaged};
use super::committee::{self, Committee};
use super::model::{Stored, Tagger};
use super::network::{self, Network};
use crate::limits::FILE;
use crate::plumbing::{unzip, write_atomically};
use crate::pregroup::Entry;
use crate::{Error, Result, Weight};

const MAGIC: &[u8] = b"underlink model\n";
const NEWEST: u32 = 3;

/// The header of formats 2 and 3.
#[derive(Serialize, Deserialize)]
pub(crate) struct Header {
    /// Types and log weights.
    pub targets: Vec<(String, f64)>,
    #[serde(flatten)]
    pub network: network::Header,
}

fn checksum(bytes: &[u8]) -> u32 {
    let mut crc = flate2::Crc::new();
    crc.update(bytes);
    crc.sum()
}

fn assemble(version: u32, header: &[u8], weights: &[u8]) -> Vec<u8> {
    let body = [&(header.len() as u32).to_le_bytes(), header, weights].concat();
    [MAGIC, &version.to_le_bytes(), &(body.len() as u32).to_le_bytes(), &checksum(&body).to_le_bytes(), &body].concat()
}

/// The version, the header and the weights.
fn take_apart(bytes: &[u8]) -> Result<(u32, &[u8], &[u8])> {
    if !MAGIC.starts_with(&bytes[..bytes.len().min(MAGIC.len())]) {
        return Err(Error::input("this is not an Underlink model"));
    }
    let mut file = Reader::new(bytes);
    file.take(MAGIC.len())?;
    let version = match file.number()? {
        0 => return Err(damaged("it has no version")),
        version @ ..=NEWEST => version,
        version => {
            return Err(Error::input(format!(
                "the model is too new: it has format {version}, and this Underlink reads up to {NEWEST}; upgrade it"
            )));
        }
    };
    let (length, sum) = (file.number()?, file.number()?);
    let mut body = Reader::new(file.take(length as usize)?);
    if checksum(body.0) != sum || !file.0.is_empty() {
        return Err(damaged("its checksum is wrong"));
    }
    Ok((version, body.sized()?, body.0))
}

impl Model {
    /// Reads a `.model` file, which may be gzipped.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let read = || {
            let mut bytes = Vec::new();
            if unzip(File::open(&path)?)?.take(FILE as u64 + 1).read_to_end(&mut bytes)? > FILE {
                return Err(Error::limit(format!("the model is larger than {} MiB", FILE >> 20)));
            }
            Self::from_bytes(&bytes)
        };
        read().map_err(|error| error.in_file(path.as_ref().display()))
    }

    /// Writes a `.model` file. An older file at `path` stays whole until the new one is.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        write_atomically(path.as_ref(), &self.to_bytes())
    }

    /// Reads the bytes of a `.model` file.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let (version, header, weights) = take_apart(bytes)?;
        Self::from_parts(version, header, weights.to_vec().into())
    }

    #[cfg(feature = "english")]
    pub(super) fn from_static(bytes: &'static [u8]) -> Result<Self> {
        let (version, header, weights) = take_apart(bytes)?;
        Self::from_parts(version, header, weights.into())
    }

    pub(crate) fn from_weights(header: &Header, weights: &Writer) -> Result<Self> {
        // A model with no labels is one of format 2, which more releases open.
        let version = if header.network.dependencies.is_some() { 3 } else { 2 };
        Self::from_bytes(&assemble(version, &serde_json::to_vec(header).map_err(damaged)?, &weights.0))
    }

    fn from_parts(version: u32, header: &[u8], weights: Cow<'static, [u8]>) -> Result<Self> {
        let reader = &mut Reader::new(&weights);
        let (tagger, targets) = if version == 1 {
            let header: committee::Header = serde_json::from_slice(header).map_err(damaged)?;
            (Tagger::Committee(Box::new(Committee::read(&header, reader)?)), header.targets)
        } else {
            let Header { targets, network } = serde_json::from_slice(header).map_err(damaged)?;
            (Tagger::Network(Box::new(Network::read(network, reader)?)), targets)
        };
        if !reader.0.is_empty() {
            return Err(damaged("its sizes do not agree"));
        }
        let targets = targets.iter().map(|(ty, ln)| Ok(Entry::new(ty.parse()?, Weight::from_ln(*ln)?)));
        let targets = targets.collect::<Result<_>>().map_err(damaged)?;
        Ok(Self::new(Stored { tagger, version, header: header.to_vec(), weights }, targets))
    }

    /// The bytes of a `.model` file, in the format that the model came in. Overrides are no part of it.
    pub fn to_bytes(&self) -> Vec<u8> {
        let Stored { tagger, version, header, weights } = &*self.stored;
        let targets = self.targets().iter().filter(|target| !target.weight.is_zero());
        let targets = targets.map(|target| (target.ty.to_string(), target.weight.ln())).collect();
        let header = match tagger {
            Tagger::Committee(_) => {
                serde_json::from_slice(header).and_then(|old| serde_json::to_vec(&committee::Header { targets, ..old }))
            }
            Tagger::Network(network) => serde_json::to_vec(&Header { targets, network: network.header.clone() }),
        };
        assemble(*version, &header.unwrap_or_default(), weights)
    }
}
