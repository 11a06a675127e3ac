//! A sentence of a corpus, with its analysis.

use std::sync::Arc;

use serde::Serialize;

use super::peel;
use super::tree::Tree;
use crate::limits::EXAMPLE_WORDS;
use crate::plumbing::{Labeller, dependencies};
use crate::pregroup::{Dependencies, Overlinks, Parse, Sentence, Type};
use crate::{Error, Query, Result};

/// A sentence of a corpus.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Example {
    /// The line on which it begins.
    pub line: usize,
    /// The words.
    pub words: Vec<String>,
    /// Each word's category as the corpus writes it, with its features, or its part of speech and relation
    /// in a dependency tree, or else its type.
    pub categories: Vec<String>,
    /// Each word's pregroup type before any repair.
    pub types: Vec<Type>,
    /// The planar analysis with the fewest and plainest repairs, if there is one.
    pub analysis: Option<Parse>,
    /// Whether the corpus chose the links, and not only the types.
    pub(super) has_links: bool,
    pub(super) tree: Option<Arc<Tree>>,
    /// Each word's, if there is a tree.
    pub(crate) overlinks: Vec<Overlinks>,
}

impl Example {
    /// As a tagged sentence for JSON Lines. Without `repair`, each word keeps its category's own type.
    ///
    /// Where the corpus has links, each has the weight 2, so that the best parse is the corpus's own.
    pub fn tagged(&self, repair: bool) -> impl Serialize {
        #[derive(Serialize)]
        struct Record<'a> {
            id: usize,
            words: &'a [String],
            types: &'a [Type],
            #[serde(skip_serializing_if = "Option::is_none")]
            target: Option<&'a Type>,
            #[serde(skip_serializing_if = "Vec::is_empty")]
            link_weights: Vec<(usize, usize, u8)>,
            /// Whether the types reduce to the target.
            planar: bool,
            categories: &'a [String],
            #[serde(skip_serializing_if = "Option::is_none")]
            treebank_heads: Option<Vec<Option<usize>>>,
            #[serde(skip_serializing_if = "Vec::is_empty")]
            overlinks: Vec<String>,
        }
        let analysis = self.analysis.as_ref().filter(|parse| repair || parse.types == self.types);
        let (types, target) = (analysis.map_or(&self.types, |parse| &parse.types), analysis.map(|parse| &parse.target));
        let mut links = analysis.filter(|_| self.has_links).map_or(Vec::new(), Parse::word_links);
        links.dedup();
        let link_weights = links.into_iter().filter(|(i, j)| i != j).map(|(i, j)| (i, j, 2)).collect();
        let treebank_heads = self.tree.as_ref().map(|tree| tree.words.iter().map(|word| word.head).collect());
        let (Self { words, categories, .. }, planar) = (self, analysis.is_some());
        let overlinks = self.overlinks.iter().map(Overlinks::to_string).collect();
        Record { id: self.line, words, types, target, link_weights, planar, categories, treebank_heads, overlinks }
    }

    /// The corpus's own heads, relations and word classes, if it has dependency trees.
    pub fn treebank(&self) -> Option<Dependencies> {
        let (words, mut own) = (&self.tree.as_ref()?.words, Dependencies::default());
        own.heads = words.iter().map(|word| word.head).collect();
        own.relations = words.iter().map(|word| word.relation.clone()).collect();
        own.classes = words.iter().map(|word| word.pos.clone()).collect();
        own.overlinks.clone_from(&self.overlinks);
        Some(own)
    }

    /// The dependencies that its [`analysis`](Self::analysis) gives back, if it is a tree's. Where they differ from the
    /// [`treebank`](Self::treebank)'s, the wires cannot say what the tree does.
    pub fn round_trip(&self) -> Option<Dependencies> {
        dependencies(self.analysis.as_ref()?, &Truth(self.treebank()?)).ok()
    }

    pub(super) fn from_tagged(number: usize, sentence: &Sentence) -> Result<Self> {
        check_length(sentence.words().len())?;
        let analysis = sentence.best()?;
        let heaviest =
            sentence.entries().iter().map(|all| all.iter().max_by(|a, b| a.weight.ln().total_cmp(&b.weight.ln())));
        let types = match &analysis {
            Some(parse) => parse.types.clone(),
            None => heaviest
                .map(|entry| Some(entry?.ty.clone()))
                .collect::<Option<_>>()
                .ok_or_else(|| Error::input("a word has no type"))?,
        };
        Ok(Self {
            line: number,
            words: sentence.words().to_vec(),
            categories: types.iter().map(Type::to_string).collect(),
            types,
            analysis,
            has_links: sentence.has_link_weights(),
            tree: None,
            overlinks: Vec::new(),
        })
    }

    pub(super) fn from_tree(line: usize, tree: Tree) -> Result<Self> {
        check_length(tree.words.len())?;
        let (parse, overlinks) = peel::parse(&tree);
        Ok(Self {
            line,
            words: tree.words.iter().map(|word| word.form.clone()).collect(),
            categories: tree.words.iter().map(|word| format!("{} {}", word.pos, word.relation)).collect(),
            types: parse.types.clone(),
            analysis: Some(parse),
            has_links: true,
            tree: Some(Arc::new(tree)),
            overlinks,
        })
    }

    /// The parses that the corpus allows: its own if it has links, and otherwise the first few with its types.
    pub(crate) fn readings(&self) -> Result<Vec<Parse>> {
        const MOST: usize = 32;
        let Some(parse) = self.analysis.as_ref().filter(|_| !self.has_links) else {
            return Ok(self.analysis.iter().cloned().collect());
        };
        let mut sentence = Sentence::new();
        parse.types.iter().for_each(|ty| sentence.push("", [ty.clone().into()]));
        sentence.set_targets([parse.target.clone().into()]);
        sentence.parse(&Query::new().best(MOST))?.parses.collect()
    }
}

/// Knows each word's overlinks and relation, and no head.
#[derive(Debug)]
struct Truth(Dependencies);

impl Labeller for Truth {
    fn overlinks(&self, word: usize, _: &Type) -> Option<Overlinks> {
        self.0.overlinks.get(word).cloned()
    }

    fn relation(&self, _: usize, dependent: usize) -> Option<&str> {
        self.0.relations.get(dependent).map(String::as_str)
    }

    fn class(&self, word: usize) -> Option<&str> {
        self.0.classes.get(word).map(String::as_str)
    }
}

pub(super) fn check_length(words: usize) -> Result<()> {
    if words <= EXAMPLE_WORDS {
        Ok(())
    } else {
        Err(Error::limit(format!("a corpus sentence has more than {EXAMPLE_WORDS} words")))
    }
}
