//! A listed parse, which becomes Python's values, a drawing or CoNLL-U only when that is wanted.

use std::sync::Arc;

use pyo3::prelude::*;
use underlink::draw::TikzOptions;
use underlink::format::Record;
use underlink::lcfrs::Child;
use underlink::pregroup::{Dependencies, Dependency, Overlinks, Type};
use underlink::{Parse, Result, draw};

use crate::answer::json;
use crate::error::Outcome;

/// What the parses of one sentence share.
#[derive(Clone, Default)]
pub struct Listing {
    pub words: Arc<[String]>,
    /// The text of the sentence, if it came as text.
    pub text: Option<Record>,
    /// Its place in the batch, from 0.
    pub index: usize,
    /// The log of the summed weight, if it is known.
    pub log_total: Option<f64>,
}

impl Listing {
    pub fn with_record<T>(&self, write: impl Fn(&Record) -> T) -> T {
        self.text.as_ref().map_or_else(|| write(&Record::default()), &write)
    }
}

#[pyclass(frozen)]
#[derive(Clone)]
pub struct Picture {
    pub listing: Arc<Listing>,
    pub parse: Arc<Parse>,
    /// From 1.
    pub rank: usize,
}

/// Python's `TikzOptions`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Tikz {
    width: Option<String>,
    gloss: Option<Vec<String>>,
    verbatim: bool,
}

impl Tikz {
    pub fn options(self) -> Result<TikzOptions> {
        let options = self.gloss.into_iter().fold(TikzOptions::new().verbatim(self.verbatim), TikzOptions::gloss);
        self.width.iter().try_fold(options, |options, width| options.width(width))
    }
}

/// A parse, laid out.
#[pyclass(frozen)]
pub struct Drawing(draw::Picture);

#[pymethods]
impl Drawing {
    fn text(&self) -> String {
        self.0.text()
    }

    fn svg(&self) -> String {
        self.0.svg()
    }

    fn tikz(&self, options: Tikz) -> Outcome<String> {
        Ok(self.0.tikz_with(&options.options()?)?)
    }
}

/// Python's `Dependencies`.
#[derive(FromPyObject)]
pub struct Arcs {
    heads: Vec<Option<usize>>,
    relations: Vec<String>,
    further: Vec<(usize, usize, String)>,
    overlinks: Vec<String>,
}

impl Arcs {
    fn read(self, types: &[Type]) -> Result<Dependencies> {
        let mut found = Dependencies::default();
        (found.heads, found.relations) = (self.heads, self.relations);
        found
            .further
            .extend(self.further.into_iter().map(|(head, dependent, name)| Dependency::new(name, head, dependent)));
        found.overlinks =
            types.iter().zip(&self.overlinks).map(|(ty, text)| Overlinks::read(ty, text)).collect::<Result<_>>()?;
        Ok(found)
    }
}

#[pymethods]
impl Picture {
    /// The parse's own, or else the sentence's.
    #[getter]
    pub fn words(&self) -> &[String] {
        self.parse.own_words().unwrap_or(&self.listing.words)
    }

    #[getter]
    fn probability(&self) -> Option<f64> {
        self.parse.probability(self.listing.log_total?)
    }

    /// As the command line writes it.
    fn json(&self) -> String {
        json(&*self.parse)
    }

    fn conllu(&self) -> Outcome<String> {
        let Listing { words, index, log_total, .. } = &*self.listing;
        Ok(self.listing.with_record(|record| record.to_conllu(index + 1, words, &self.parse, self.rank, *log_total))?)
    }

    /// For each node of a tree, its label and its children: a word's position, or else the
    /// complement of an earlier node's index.
    fn nodes(&self) -> Vec<(&str, Vec<isize>)> {
        let Parse::Tree(tree) = &*self.parse else { return Vec::new() };
        let child = |child: &Child| match *child {
            Child::Word(at, _) => at as isize,
            Child::Node(node) => !(node as isize),
        };
        tree.nodes.iter().map(|node| (node.label.as_str(), node.children.iter().map(child).collect())).collect()
    }

    fn draw(&self) -> Outcome<Drawing> {
        Ok(Drawing(draw::Picture::new(self.words(), &self.parse)?))
    }

    /// The same for a pregroup parse, from its parts.
    #[staticmethod]
    fn diagram(
        words: Vec<String>,
        types: Vec<String>,
        links: Vec<(usize, usize)>,
        arcs: Option<Arcs>,
    ) -> Outcome<Drawing> {
        let types = types.iter().map(|ty| ty.parse()).collect::<Result<Vec<_>>>()?;
        let picture = draw::Picture::diagram(&words, &types, &links)?;
        Ok(Drawing(match arcs {
            Some(arcs) => picture.with_dependencies(&arcs.read(&types)?)?,
            None => picture,
        }))
    }
}
