//! What Underlink's other crates need and a user would not. It may change in any release.
//!
//! A method of a public type is promised for ever, so these are free functions and traits.
#![allow(missing_docs)]

use std::sync::Arc;
use std::time::Duration;

pub use crate::detect::foreign::{foreign_format, refusal};
pub use crate::detect::{is_rustomata, likely_format};
use crate::formalism::Meter;
pub use crate::lambek::category::Form;
use crate::lambek::format::lexicon::read_goals;
pub use crate::lambek::format::lint::lint as lint_lexicon;
pub use crate::lambek::frame::Frame;
pub use crate::lambek::memoised::trace::trace_lambek;
use crate::lambek::{Category, Lexicon};
pub use crate::lattice::format::looks_like_openfst;
pub use crate::lcfrs::agenda::trace::trace_rules;
pub use crate::lcfrs::format::discodop::read_discodop;
pub use crate::lcfrs::format::gbnf::read_gbnf;
pub use crate::lcfrs::format::gr::read_gr;
pub use crate::lcfrs::format::jsgf::read_jsgf;
pub use crate::lcfrs::format::jsgf::syntax::declared_encoding;
pub use crate::lcfrs::format::lint::lint as lint_rules;
pub use crate::lcfrs::format::nltk::FEATURES;
pub use crate::lcfrs::format::nltk_writer::nltk_warning;
pub use crate::lcfrs::format::pmcfg::rustomata_warning;
pub use crate::lcfrs::rule::UNKNOWN;
pub use crate::limits::FILE;
pub use crate::pregroup::agenda::trace::trace_pregroup;
pub use crate::pregroup::counts::{Counted, EntryCounts, Typed, counted};
pub use crate::pregroup::dependencies::{Labeller, dependencies};
pub use crate::pregroup::format::lint::lint as lint_dictionary;
pub use crate::pregroup::format::pg::{read_entries, read_order};
pub use crate::pregroup::format::pg_writer::to_pg;
pub use crate::pregroup::format::tagged::{read_id, read_record};
pub use crate::pregroup::linpp::trace::trace_stack;
use crate::pregroup::{Dictionary, Parse, Sentence, Type};
use crate::text::Lines;
pub use crate::text::json::{Folds, JsonValue, JsonValues};
pub use crate::text::lines::{at, extension, numbered, unzip};
pub use crate::text::offsets::into_prose;
pub use crate::text::sentences::{Found, find_sentences, next_found};
pub use crate::text::table::Table;
pub use crate::text::tokenize::{fold, tokens};
pub use crate::text::words::{compose, is_blank, without_format_characters};
pub use crate::text::write::{check_writable, write_atomically};
use crate::{Result, Warning, lcfrs};

/// That of the file, in lower case; empty for a stream.
pub fn extension_of(lines: &Lines) -> &str {
    lines.extension()
}

/// The next few lines that are not blank, which are still to come.
pub fn preview(lines: &mut Lines) -> Vec<(usize, &str)> {
    lines.preview()
}

/// The type of one basic type, whose name must be valid.
pub fn basic_type(name: &str) -> Type {
    Type::basic(name)
}

/// A parse of weight 1. The links must reduce the types to the target.
pub fn unchecked_parse(types: Vec<Type>, links: Vec<(usize, usize)>, target: Type) -> Parse {
    Parse::new(types, links, target)
}

/// Whether its targets were set, and are not just the default.
pub fn sets_targets(dictionary: &Dictionary) -> bool {
    dictionary.sets_targets()
}

/// Whether it has silent words, or its file has phrases.
pub fn regroups_words(dictionary: &Dictionary) -> bool {
    dictionary.regroups_words()
}

/// What a tagger notes on the sentence that it makes, and asks of it.
pub trait Tagging {
    /// Whether a model weighed its links, so that a parse's weight means nothing but beside the others'.
    fn is_scored(&self) -> bool;
    fn set_scored(&mut self);
    /// Whether a model or a dictionary knows its words' overlinks.
    fn is_labelled(&self) -> bool;
    fn set_labeller(&mut self, labeller: Arc<dyn Labeller>);
    /// On tagging it. This counts toward a timeout.
    fn set_time_spent(&mut self, time: Duration);
    fn warn(&mut self, warning: Warning);
    fn has_parse(&self, meter: &Meter) -> Result<bool>;
}

impl Tagging for Sentence {
    fn is_scored(&self) -> bool {
        self.is_scored
    }

    fn set_scored(&mut self) {
        self.is_scored = true;
    }

    fn is_labelled(&self) -> bool {
        self.labeller.is_some()
    }

    fn set_labeller(&mut self, labeller: Arc<dyn Labeller>) {
        self.labeller = Some(labeller);
    }

    fn set_time_spent(&mut self, time: Duration) {
        self.time_spent = time;
    }

    fn warn(&mut self, warning: Warning) {
        self.warnings.push(warning);
    }

    fn has_parse(&self, meter: &Meter) -> Result<bool> {
        self.is_accepted(meter)
    }
}

/// Makes `start` the only start symbol. It must have a rule.
pub fn set_start(grammar: &mut lcfrs::Grammar, start: &str) -> Result<()> {
    grammar.set_starts(&[start])?;
    grammar.check_starts()
}

/// NLTK's format, with weights even if all are 1.
pub fn to_weighted_nltk(grammar: &lcfrs::Grammar) -> Result<String> {
    grammar.write_nltk(true)
}

/// Replaces the goals with those that `%target` would give, in the lexicon's own notation.
pub fn set_goals(lexicon: &mut Lexicon, text: &str) -> Result<()> {
    lexicon.set_goals(read_goals(text, text, lexicon.result_first)?);
    Ok(())
}

/// A category taken apart, and put together with no check of its size.
pub trait Structure {
    fn form(&self) -> &Form;
    fn of(form: Form) -> Self;
}

impl Structure for Category {
    fn form(&self) -> &Form {
        &self.0
    }

    fn of(form: Form) -> Self {
        Self(Arc::new(form))
    }
}
