//! The `.model` format. `docs/formats.md` describes it.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use hashbrown::HashMap;
use serde::{Deserialize, Serialize};

use super::Model;
use super::layer::Layer;
use super::lstm::INPUT;
use super::model::{Labels, Member, Tagger};
use super::network::Network;
use crate::limits::{FILE, LABELS};
use crate::pregroup::Entry;
use crate::text::{unzip, write_atomically};
use crate::{Error, Result, Weight};

const MAGIC: &[u8] = b"underlink model\n";
const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Header {
    /// The type of each label.
    labels: Vec<String>,
    /// Types and log weights.
    targets: Vec<(String, f64)>,
    members: usize,
}

fn checksum(bytes: &[u8]) -> u32 {
    let mut crc = flate2::Crc::new();
    crc.update(bytes);
    crc.sum()
}

fn take<'a>(rest: &mut &'a [u8], length: usize) -> Result<&'a [u8]> {
    rest.split_off(..length).ok_or_else(|| Error::input("the model is cut short"))
}

fn take_u32(rest: &mut &[u8]) -> Result<u32> {
    take(rest, 4).map(|bytes| u32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]))
}

fn take_table(rest: &mut &[u8]) -> Result<HashMap<u32, u32>> {
    (0..take_u32(rest)?).map(|_| Ok((take_u32(rest)?, take_u32(rest)?))).collect()
}

/// By hash, so that nothing is left of the order of words in the corpus.
fn put_table(body: &mut Vec<u8>, table: &HashMap<u32, u32>) {
    let mut rows: Vec<_> = table.iter().collect();
    rows.sort_unstable();
    body.extend((rows.len() as u32).to_le_bytes());
    body.extend(rows.into_iter().flat_map(|(hash, value)| [hash, value]).flat_map(|number| number.to_le_bytes()));
}

fn damaged(what: impl std::fmt::Display) -> Error {
    Error::input(format!("the model is damaged: {what}"))
}

/// Weights are stored in blocks of this many: a scale, and then a signed byte each.
const BLOCK: usize = 64;

fn take_weights(rest: &mut &[u8], count: usize) -> Result<Vec<f32>> {
    /// Sums of weights with smaller scales cannot overflow.
    const LARGEST: f32 = 1e4;
    let mut weights = Vec::with_capacity(count.min(rest.len()));
    while weights.len() < count {
        let scale = Some(f32::from_bits(take_u32(rest)?)).filter(|scale| scale.abs() < LARGEST);
        let scale = scale.ok_or_else(|| damaged("a weight is out of range"))?;
        weights.extend(take(rest, BLOCK.min(count - weights.len()))?.iter().map(|&byte| f32::from(byte as i8) * scale));
    }
    Ok(weights)
}

fn put_weights(body: &mut Vec<u8>, weights: &[f32]) {
    for block in weights.chunks(BLOCK) {
        // The scale has few bits, so that reading and writing again changes nothing.
        let scale = block.iter().fold(1e-12, |most: f32, x| most.max(x.abs())) / 127.0;
        let scale = f32::from_bits(scale.to_bits() & !0x7f);
        body.extend(scale.to_le_bytes().into_iter().chain(block.iter().map(|x| (x / scale).round() as i8 as u8)));
    }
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
    pub fn from_bytes(mut bytes: &[u8]) -> Result<Self> {
        if !MAGIC.starts_with(&bytes[..bytes.len().min(MAGIC.len())]) {
            return Err(Error::input("this is not an Underlink model"));
        }
        take(&mut bytes, MAGIC.len())?;
        match take_u32(&mut bytes)? {
            VERSION => {}
            0 => return Err(damaged("it has no version")),
            version => {
                return Err(Error::input(format!(
                    "the model is too new: it has format {version}, and this Underlink reads up to {VERSION}; upgrade it"
                )));
            }
        }
        let (length, sum) = (take_u32(&mut bytes)?, take_u32(&mut bytes)?);
        let body = take(&mut bytes, length as usize)?;
        if checksum(body) != sum || !bytes.is_empty() {
            return Err(damaged("its checksum is wrong"));
        }
        Self::from_body(body)
    }

    fn from_body(mut body: &[u8]) -> Result<Self> {
        let rest = &mut body;
        let length = take_u32(rest)? as usize;
        let Header { labels, targets, members } = serde_json::from_slice(take(rest, length)?).map_err(damaged)?;
        if !(1..=LABELS).contains(&labels.len()) || members == 0 {
            return Err(damaged("it has no labels, too many, or no network"));
        }
        let types = labels.iter().map(|ty| ty.parse()).collect::<Result<Vec<_>>>().map_err(damaged)?;
        let (size, labels) = (types.len(), Labels::new(types.into_iter()));
        let targets = targets.iter().map(|(ty, ln)| Ok(Entry::new(ty.parse()?, Weight::from_ln(*ln)?)));
        let targets = targets.collect::<Result<_>>().map_err(damaged)?;
        let (classes, rows) = (take_table(rest)?, take_table(rest)?);
        let mut member = || {
            let embeddings = take_weights(rest, rows.len() * INPUT)?;
            let layer = |shape| Ok(Layer::new(shape, take_weights(rest, Layer::size(shape))?));
            let layers = Network::shapes(size).into_iter().map(layer).collect::<Result<_>>()?;
            Ok(Member { embeddings, network: Network { layers } })
        };
        let members = (0..members).map(|_| member()).collect::<Result<_>>()?;
        if !rest.is_empty() || rows.values().any(|&row| row as usize >= rows.len()) {
            return Err(damaged("its sizes do not agree"));
        }
        Ok(Self { tagger: Arc::new(Tagger { labels, classes, rows, members }), targets })
    }

    /// The bytes of a `.model` file.
    pub fn to_bytes(&self) -> Vec<u8> {
        let Tagger { labels, classes, rows, members } = &*self.tagger;
        let targets = self.targets.iter().filter(|target| !target.weight.is_zero());
        let types = labels.type_of.iter().map(|&ty| labels.types[ty as usize].to_string());
        let header = Header {
            labels: types.collect(),
            targets: targets.map(|target| (target.ty.to_string(), target.weight.ln())).collect(),
            members: members.len(),
        };
        let json = serde_json::to_vec(&header).unwrap_or_default();
        let mut body = [&(json.len() as u32).to_le_bytes()[..], &json].concat();
        put_table(&mut body, classes);
        put_table(&mut body, rows);
        for member in members {
            put_weights(&mut body, &member.embeddings);
            member.network.layers.iter().for_each(|layer| put_weights(&mut body, layer.weights()));
        }
        [MAGIC, &VERSION.to_le_bytes(), &(body.len() as u32).to_le_bytes(), &checksum(&body).to_le_bytes(), &body]
            .concat()
    }
}
