//! JSGF, the grammars of speech recognisers: `.gram` and `.jsgf`.
//!
//! Each part of a rule that can match in several ways becomes a helper symbol `H`, so that a derivation is a way to match:
//!
//! ```text
//! (x | y)   H → x | y        x*   H → ε | H x        <VOID>   H → H H
//! [x]       H → ε | x        x+   H → x | H x
//! ```

pub(crate) mod imports;
pub(crate) mod syntax;

use std::path::Path;

use hashbrown::{HashMap, HashSet};

use self::imports::{Files, Open, RuleId};
use self::syntax::{Alternatives, Item};
use crate::lcfrs::helper::{self, Part};
use crate::lcfrs::{Grammar, Rule};
use crate::text::compose;
use crate::{Error, Result, Weight};

struct Compiler<'a> {
    files: Files<'a>,
    labels: HashMap<RuleId, String>,
    taken: HashSet<String>,
    /// Each rule that has a label, in the order in which they are compiled.
    needed: Vec<RuleId>,
    /// The rule in hand, and how many helpers it has.
    current: (RuleId, usize),
    rules: Vec<Rule>,
}

/// Reads JSGF. What it imports is looked for in `folder`, and read by `open`.
pub fn read_jsgf(text: &str, folder: Option<&Path>, open: Open<'_>) -> Result<Grammar> {
    let mut compiler = Compiler {
        files: Files::new(text, folder, open)?,
        labels: HashMap::new(),
        taken: HashSet::new(),
        needed: Vec::new(),
        current: ((0, 0), 0),
        rules: Vec::new(),
    };
    let mut starts = Vec::new();
    for (place, rule) in compiler.files.file(0).rules.iter().enumerate() {
        let label = compiler.label((0, place));
        starts.extend(rule.is_public.then_some(label));
    }
    if starts.is_empty() {
        return Err(Error::input("the grammar has no public rule; put `public` before one"));
    }
    let mut done = 0;
    while let Some(&id @ (file, place)) = compiler.needed.get(done) {
        (compiler.current, done) = ((id, 0), done + 1);
        let (label, source) = (compiler.label(id), compiler.files.file(file));
        compiler.define(&label, &source.rules[place].body).map_err(|error| compiler.files.place(file, error))?;
    }
    Ok(Grammar { prefers_pmcfg: true, ..Grammar::new(&starts, compiler.rules)? })
}

impl Compiler<'_> {
    /// A rule's own name, or `grammar.rule` if another rule has that.
    fn label(&mut self, id @ (file, place): RuleId) -> String {
        let label = self.labels.entry(id).or_insert_with(|| {
            let file = self.files.file(file);
            let mut label = file.rules[place].name.text.clone();
            while !self.taken.insert(label.clone()) {
                label = compose(&format!("{}.{label}", file.name)).into();
            }
            self.needed.push(id);
            label
        });
        label.clone()
    }

    fn helper(&mut self) -> String {
        self.current.1 += 1;
        helper::name(&self.labels[&self.current.0], self.current.1)
    }

    fn add(&mut self, lhs: &str, parts: &[Part], weight: Weight) {
        let (file, place) = self.current.0;
        let line = (file == 0).then(|| self.files.file(0).rules[place].name.line);
        self.rules.push(Rule { line, ..helper::rule(lhs, parts).weighted(weight) });
    }

    fn define(&mut self, lhs: &str, alternatives: &Alternatives) -> Result<()> {
        let mut seen = HashSet::new();
        for (items, weight) in alternatives {
            let mut parts = Vec::new();
            items.iter().try_for_each(|item| self.expand(item, &mut parts))?;
            // Equal rules would merge, and `a | a` matches in two ways.
            if !seen.insert(parts.clone()) {
                let again = self.helper();
                self.add(&again, &parts, Weight::ONE);
                parts = vec![Part::Nonterminal(again)];
            }
            self.add(lhs, &parts, *weight);
        }
        Ok(())
    }

    /// Adds what an item stands for to `parts`.
    fn expand(&mut self, item: &Item, parts: &mut Vec<Part>) -> Result<()> {
        match item {
            Item::Words(words) => parts.extend(words.split_whitespace().map(|word| Part::Word(compose(word).into()))),
            Item::Reference(name) if name.text == "NULL" => {}
            Item::Reference(name) if name.text != "VOID" => {
                let id = self.files.resolve(self.current.0.0, name)?;
                parts.push(Part::Nonterminal(self.label(id)));
            }
            Item::Reference(_) => {
                let void = self.helper();
                parts.push(Part::Nonterminal(void.clone()));
                self.add(&void, &vec![Part::Nonterminal(void.clone()); 2], Weight::ONE);
            }
            Item::Group(alternatives) => parts.push(self.group(alternatives)?),
            Item::Optional(alternatives) => {
                let (optional, inner) = (self.helper(), self.group(alternatives)?);
                self.add(&optional, &[], Weight::ONE);
                self.add(&optional, &[inner], Weight::ONE);
                parts.push(Part::Nonterminal(optional));
            }
            Item::Star(inner) | Item::Plus(inner) => {
                let list = self.helper();
                let mut longer = vec![Part::Nonterminal(list.clone())];
                self.expand(inner, &mut longer)?;
                self.add(&list, if matches!(item, Item::Plus(_)) { &longer[1..] } else { &[] }, Weight::ONE);
                self.add(&list, &longer, Weight::ONE);
                parts.push(Part::Nonterminal(list));
            }
        }
        Ok(())
    }

    fn group(&mut self, alternatives: &Alternatives) -> Result<Part> {
        let group = self.helper();
        self.define(&group, alternatives)?;
        Ok(Part::Nonterminal(group))
    }
}
