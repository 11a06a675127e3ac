//! The columns of each written word.
//!
//! CoNLL-U has a row for each written word and for no other. So a phrase's first word heads its others, and a silent
//! word's place goes to one of its dependents, as in an ellipsis.

use std::ops::Range;

use super::tokens::form;
use crate::pregroup::{Dependencies, Parse};
use crate::{Error, Result};

/// Words count from 1, and the root's head is 0.
pub(super) struct Row {
    class: String,
    head: usize,
    relation: String,
    further: Vec<(usize, String)>,
    ty: Option<String>,
}

/// A column's items.
pub(super) fn list(items: Vec<String>) -> String {
    if items.is_empty() { "_".into() } else { items.join("|") }
}

impl Row {
    /// The word at this place in a flat tree.
    pub fn unparsed(at: usize, word: &str) -> Self {
        let (head, relation) = if at == 0 { (0, "root") } else { (1, "dep") };
        Self {
            class: class_of_sign(word).unwrap_or("X").into(),
            head,
            relation: relation.into(),
            further: Vec::new(),
            ty: None,
        }
    }

    /// Those from LEMMA on. `misc` is that of its token.
    pub fn columns(&self, misc: &[String]) -> String {
        let Self { class, head, relation, .. } = self;
        let mut arcs = self.further.clone();
        arcs.push((*head, relation.clone()));
        arcs.sort();
        arcs.dedup();
        let arcs = list(arcs.iter().map(|(head, relation)| format!("{head}:{relation}")).collect());
        let misc = list(misc.iter().cloned().chain(self.ty.iter().map(|ty| format!("Type={ty}"))).collect());
        format!("_\t{class}\t_\t_\t{head}\t{relation}\t{arcs}\t{misc}")
    }
}

/// The written words of each word of a parse.
fn spans(parse: &Parse) -> Vec<Range<usize>> {
    let span = |word: usize| parse.sources.get(word).map_or(word..word + 1, |source| source.span.clone());
    (0..parse.types.len()).map(span).collect()
}

/// A flat tree, with the types.
pub(super) fn flat(words: &[String], parse: &Parse) -> Vec<Row> {
    let mut rows = Vec::from_iter(words.iter().enumerate().map(|(at, word)| Row::unparsed(at, word)));
    for (span, ty) in spans(parse).into_iter().zip(&parse.types).filter(|(span, _)| !span.is_empty()) {
        rows.get_mut(span.start).into_iter().for_each(|row| row.ty = Some(ty.to_string()));
    }
    rows
}

pub(super) fn of_parse(words: &[String], parse: &Parse, dependencies: &Dependencies) -> Result<Vec<Row>> {
    let (spans, mut rows) = (spans(parse), flat(words, parse));
    if spans.last().map_or(0, |span| span.end) != words.len() || !is_tree_over(dependencies, spans.len()) {
        return Err(Error::input("the parse and its dependencies are not of these words"));
    }
    let Written { heads, relations, stand_ins } = Written::new(dependencies, parse, &spans);
    let number = |word: usize| spans[word].start + 1;
    for (word, span) in spans.iter().enumerate().filter(|(_, span)| !span.is_empty()) {
        let class = match dependencies.classes.get(word).filter(|class| *class != "_") {
            Some(class) => column(class),
            None => guess_class(&words[span.start], relations[word], parse, word).into(),
        };
        for (row, at) in rows[span.clone()].iter_mut().zip(0..) {
            let (head, relation) =
                if at == 0 { (heads[word].map_or(0, number), relations[word]) } else { (number(word), "flat") };
            (row.class, row.head, row.relation) = (class.clone(), head, column(relation));
        }
    }
    for arc in &dependencies.further {
        if let (Some(head), Some(dependent)) = (stand_ins[arc.head], stand_ins[arc.dependent])
            && head != dependent
        {
            rows[spans[dependent].start].further.push((number(head), column(&arc.relation)));
        }
    }
    Ok(rows)
}

/// Its fields are public, so a program may have changed them.
fn is_tree_over(Dependencies { heads, relations, further, .. }: &Dependencies, count: usize) -> bool {
    let ends = further.iter().flat_map(|arc| [arc.head, arc.dependent]);
    let is_rooted = |word| std::iter::successors(Some(word), |&at: &usize| heads[at]).nth(count).is_none();
    (heads.len(), relations.len()) == (count, count)
        && heads.iter().flatten().copied().chain(ends).all(|word| word < count)
        && (0..count).all(is_rooted)
}

fn column(text: &str) -> String {
    form(text).replace([' ', '|'], "_")
}

/// A tree without its silent words.
struct Written<'a> {
    heads: Vec<Option<usize>>,
    relations: Vec<&'a str>,
    /// For each word, the written one that has its place, if any does.
    stand_ins: Vec<Option<usize>>,
}

impl<'a> Written<'a> {
    fn new(dependencies: &'a Dependencies, parse: &Parse, spans: &[Range<usize>]) -> Self {
        /// Those that take a silent head's place most readily come first.
        const HEIRS: [&str; 8] = ["xcomp", "ccomp", "acl", "aux", "cop", "nsubj", "obj", "obl"];
        let (count, mut heads) = (spans.len(), dependencies.heads.clone());
        let mut relations = Vec::from_iter(dependencies.relations.iter().map(String::as_str));
        let mut stand_ins = Vec::from_iter((0..count).map(Some));
        for silent in (0..count).filter(|&word| spans[word].is_empty()) {
            let orphans = Vec::from_iter((0..count).filter(|&word| heads[word] == Some(silent)));
            // A silent heir would hand the place on, so it must have a written word under it.
            let has_written = |top: usize| {
                let is_under = |word| std::iter::successors(Some(word), |&at: &usize| heads[at]).any(|at| at == top);
                !spans[top].is_empty() || (0..count).any(|word| !spans[word].is_empty() && is_under(word))
            };
            let rank = |&word: &usize| {
                let place = HEIRS.iter().position(|name| *name == base(relations[word]));
                (parse.types[word].simples().is_empty(), place.unwrap_or(HEIRS.len()))
            };
            let heir = orphans.iter().copied().filter(|&word| has_written(word)).min_by_key(rank);
            orphans.iter().for_each(|&orphan| heads[orphan] = heir);
            if let Some(heir) = heir {
                (heads[heir], relations[heir]) = (heads[silent], relations[silent]);
            }
            heads[silent] = None;
            stand_ins.iter_mut().filter(|own| **own == Some(silent)).for_each(|own| *own = heir);
        }
        Self { heads, relations, stand_ins }
    }
}

/// Without its subtype.
fn base(relation: &str) -> &str {
    relation.split(':').next().unwrap_or(relation)
}

/// The class of a word that has no letter.
fn class_of_sign(word: &str) -> Option<&'static str> {
    let is_mark =
        |c| ".,:;!?'\"()[]{}-¡¿«»".contains(c) || matches!(c, '\u{2010}'..='\u{2027}' | '\u{3001}'..='\u{3011}');
    match word {
        _ if word.is_empty() || word.contains(char::is_alphabetic) => None,
        _ if word.contains(char::is_numeric) => Some("NUM"),
        _ if word.chars().all(is_mark) => Some("PUNCT"),
        _ => Some("SYM"),
    }
}

/// Where no model knows a word's class, its relation and its type suggest one.
fn guess_class(form: &str, relation: &str, parse: &Parse, word: usize) -> &'static str {
    let simples = parse.types[word].simples();
    let class = match base(relation) {
        "det" => "DET",
        "amod" => "ADJ",
        "nummod" => "NUM",
        "advmod" => "ADV",
        "aux" | "cop" => "AUX",
        "case" => "ADP",
        "cc" => "CCONJ",
        "mark" => "SCONJ",
        "expl" => "PRON",
        "discourse" => "INTJ",
        "nsubj" | "obj" | "iobj" if simples.len() > 2 => "PRON",
        "nsubj" | "obj" | "iobj" | "obl" | "nmod" | "appos" | "compound" | "flat" | "vocative" => "NOUN",
        "csubj" | "ccomp" | "xcomp" | "advcl" | "acl" => "VERB",
        "root" | "conj" | "parataxis" if simples.iter().any(|simple| simple.z() > 0) => "VERB",
        "root" | "conj" if simples.iter().any(|simple| simple.z() == 0 && simple.base() == "n") => "NOUN",
        _ => "X",
    };
    class_of_sign(form).unwrap_or(class)
}
