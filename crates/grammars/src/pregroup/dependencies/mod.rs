//! Who does what to whom in a parse.
//!
//! Links run under the words. [`Overlinks`] run above, inside one word's type, and say which of its wires carry the
//! same word (Preller 2007; they are the head variables of Clark, Hockenmaier and Steedman 2002). Following both gives
//! a parse's dependencies, the long ones too, with no second parser:
//!
//! | step | module |
//! | --- | --- |
//! | Each variable is followed to the word that fills it, so each arc of an entry joins two words | `threads` |
//! | Each word takes one head; a name is headed by its first part; lifted arcs are let down; punctuation is attached | `tree` |
//! | Arcs get their relations; a relative pronoun's pass to its noun, and a conjunct's to the others | `relations` |

mod defaults;
pub(super) mod listing;
mod overlinks;
mod relations;
mod stated;
mod threads;
mod tree;

use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};

pub use overlinks::Overlinks;
pub(super) use stated::Stated;

use super::{Parse, Sentence, Type};
use crate::limits::DEPENDENT_WORDS;
use crate::{Error, Result};

/// The dependencies of one [`Parse`], in the conventions of Universal Dependencies. Words count from 0.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Dependencies {
    /// Each word's head. They make a tree, whose one root has none.
    pub heads: Vec<Option<usize>>,
    /// Each word's relation to its head.
    pub relations: Vec<String>,
    /// The arcs beyond the tree, sorted: a relative clause's gap, a controlled subject, and what conjuncts share.
    pub further: Vec<Dependency>,
    /// Each word's universal part of speech. It is empty unless a model knows them.
    pub classes: Vec<String>,
    /// The overlinks of each word, from which the arcs follow.
    pub overlinks: Vec<Overlinks>,
}

/// An arc between two words.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Dependency {
    /// The word that depends.
    pub dependent: usize,
    /// The word that it depends on.
    pub head: usize,
    /// Such as `nsubj` or `acl:relcl`.
    pub relation: String,
}

/// What a dictionary, a model or a treebank knows of a sentence's words, beyond their types.
pub trait Labeller: Debug + Send + Sync + UnwindSafe + RefUnwindSafe {
    /// Those of a word with this type. With none, it has the [default](Overlinks::of).
    fn overlinks(&self, word: usize, ty: &Type) -> Option<Overlinks>;

    /// The likeliest relation of an arc. With none, it has the one that its overlinks state.
    fn relation(&self, _head: usize, _dependent: usize) -> Option<&str> {
        None
    }

    /// The log probability of an arc. It places only what wires cannot: punctuation, and arcs that cross.
    fn attachment(&self, _head: usize, _dependent: usize) -> Option<f32> {
        None
    }

    /// A word's universal part of speech.
    fn class(&self, _word: usize) -> Option<&str> {
        None
    }
}

/// Knows nothing but the types.
#[derive(Debug)]
struct Unlabelled;

impl Labeller for Unlabelled {
    fn overlinks(&self, _: usize, _: &Type) -> Option<Overlinks> {
        None
    }
}

impl Dependency {
    /// The arc `relation(head,dependent)`.
    pub fn new(relation: impl Into<String>, head: usize, dependent: usize) -> Self {
        Self { dependent, head, relation: relation.into() }
    }
}

impl Sentence {
    /// The dependencies of one of its parses.
    ///
    /// ```
    /// # use underlink_grammars as underlink;
    /// use underlink::pregroup::Sentence;
    ///
    /// // books that Ann reads
    /// let mut sentence: Sentence = "n | n.r n n.l.l s.l | n | n.r s n.l".parse()?;
    /// sentence.set_targets(["n".parse::<underlink::pregroup::Type>()?.into()]);
    /// let found = sentence.dependencies(&sentence.best()?.expect("it is a noun phrase"))?;
    /// assert_eq!(found.heads, [None, Some(3), Some(3), Some(0)]);
    /// assert_eq!(found.relations, ["root", "obj", "nsubj", "acl:relcl"]);
    ///
    /// let gap = &found.further[0];
    /// assert_eq!((gap.relation.as_str(), gap.head, gap.dependent), ("obj", 3, 0));
    /// # Ok::<(), underlink::Error>(())
    /// ```
    pub fn dependencies(&self, parse: &Parse) -> Result<Dependencies> {
        with_stated(parse, &self.stated_for(parse)?, self.labeller.as_deref())
    }
}

/// The dependencies of a parse, whose words `labeller` knows.
pub fn dependencies(parse: &Parse, labeller: &dyn Labeller) -> Result<Dependencies> {
    with_stated(parse, &[], Some(labeller))
}

/// The same where some words' overlinks are `stated`.
pub(super) fn with_stated(
    parse: &Parse,
    stated: &[Option<Overlinks>],
    labeller: Option<&dyn Labeller>,
) -> Result<Dependencies> {
    let (words, labeller) = (parse.types.len(), labeller.unwrap_or(&Unlabelled));
    if words > DEPENDENT_WORDS {
        return Err(Error::limit(format!("a sentence of more than {DEPENDENT_WORDS} words gets no dependencies")));
    }
    let stated = |word: usize| stated.get(word).cloned().flatten();
    let own = |(word, ty)| {
        let known = stated(word).or_else(|| labeller.overlinks(word, ty));
        known.filter(|own| own.ty() == ty).unwrap_or_else(|| Overlinks::of(ty))
    };
    let overlinks: Vec<_> = parse.types.iter().enumerate().map(own).collect();
    let (root, claims) = threads::Threads::new(parse, &overlinks)?.claims();
    let labeller = &stated::Overruled::new(labeller, &claims, |word| stated(word).is_some());
    let tree = tree::Tree::new(root, claims, &parse.types, labeller);
    let (relations, further) = relations::label(&tree, &parse.types, labeller);
    let classes = (0..words).map(|word| labeller.class(word).map(String::from)).collect::<Option<_>>();
    Ok(Dependencies { heads: tree.heads, relations, further, classes: classes.unwrap_or_default(), overlinks })
}
