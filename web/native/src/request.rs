//! What JavaScript can ask for.

use std::collections::BTreeMap;
use std::io::Write;

use serde::{Deserialize, Serialize};
use serde_json::json;
use underlink::draw::Picture;
use underlink::pregroup::Type;
use underlink::report::__private::{trace_agenda, write_next, write_record};
use underlink::report::Report;
use underlink::text::split_sentences;
use underlink::{Budget, Engine, Error, Grammar, Parse, Result, Sentence};
use underlink_grammars::__private::trace_stack;

use crate::options::Options;
use crate::output::Output;
use crate::source::{Input, Source};

/// By the numbers that JavaScript gave them.
pub type Grammars = BTreeMap<u32, Grammar>;

/// No reader follows more.
const MOST_TRACED_INFERENCES: usize = 20_000;

#[derive(Deserialize)]
struct Request {
    action: Action,
    #[serde(default)]
    grammar: u32,
    #[serde(default)]
    options: Options,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Action {
    Load(Source),
    Free,
    Split(String),
    Report(Input),
    Pictures(Input),
    Trace(Input),
    Next(Input),
    Generate,
}

pub fn serve(grammars: &mut Grammars, request: &[u8], bytes: Vec<u8>) -> Result<()> {
    let Request { action, grammar: number, options } =
        serde_json::from_slice(request).map_err(|error| Error::input(error.to_string()))?;
    let out = &mut Output::new();
    let (options, budget) = (&options, &out.charge_to(options.budget()));
    let job = |out| {
        let grammar = grammars.get(&number).ok_or_else(|| Error::input("the grammar is not loaded"))?;
        Ok::<_, Error>(Job { grammar: options.apply(grammar)?, options, budget, out })
    };
    match action {
        Action::Load(source) => {
            let (grammar, summary) = source.load(bytes, options)?;
            grammars.insert(number, grammar);
            out.line(&summary)?;
        }
        Action::Free => _ = grammars.remove(&number),
        Action::Split(text) => out.line(&split_sentences(&text)?)?,
        Action::Report(input) => job(&mut *out)?.report(&input)?,
        Action::Pictures(input) => job(&mut *out)?.pictures(&input)?,
        Action::Trace(input) => job(&mut *out)?.trace(&input)?,
        Action::Next(input) => job(&mut *out)?.next(&input)?,
        Action::Generate => job(&mut *out)?.generate()?,
    }
    Ok(out.flush()?)
}

/// A question to one grammar.
struct Job<'a> {
    grammar: std::borrow::Cow<'a, Grammar>,
    options: &'a Options,
    budget: &'a Budget,
    out: &'a mut Output,
}

#[derive(Serialize)]
struct Generated<'a> {
    id: u64,
    #[serde(flatten)]
    parse: &'a Parse,
}

impl Job<'_> {
    fn sentence(&self, input: &Input) -> Result<Sentence> {
        input.look_up(&self.grammar, self.options, self.budget)
    }

    fn report(self, input: &Input) -> Result<()> {
        let (record, sentence) = (input.record(), self.sentence(input)?);
        let (query, is_model) = (self.options.query(self.budget)?.why(), matches!(*self.grammar, Grammar::Model(_)));
        let mut warnings = record.warnings((!is_model).then_some(&sentence), self.budget);
        warnings.extend(sentence.warnings_for(&query));
        let report = Report::new(self.options.format()).tikz(self.options.tikz()?);
        write_record(self.out, &report, (&record, &sentence), &warnings, self.options.offsets, &query)?.map(|_| ())
    }

    fn pictures(self, input: &Input) -> Result<()> {
        let (sentence, query) = (self.sentence(input)?, self.options.query(self.budget)?);
        let (meter, setting) = (query.start(), self.options.tikz()?);
        for parse in sentence.parse(&query)?.parses {
            let parse = parse?;
            let words = sentence.words_of(&parse);
            meter.afford(words.len().saturating_mul(2048))?;
            let mut picture = Picture::new(words, &parse)?;
            if let Some(dependencies) = parse.dependencies().filter(|_| self.options.dependencies) {
                picture = picture.with_dependencies(dependencies)?;
            }
            let tikz = picture.tikz_with(&setting)?;
            self.out.line(&json!({"svg": picture.svg(), "tikz": tikz, "text": picture.text()}))?;
            meter.check()?;
        }
        Ok(())
    }

    fn trace(self, input: &Input) -> Result<()> {
        let (sentence, engine) = (self.sentence(input)?, self.options.engine()?);
        if engine == Engine::Agenda {
            return self.out.line(&trace_agenda(&sentence, MOST_TRACED_INFERENCES, self.budget)?);
        }
        let Sentence::Pregroup(sentence) = &sentence else {
            return Err(Error::unsupported(format!("{engine} needs a sentence with pregroup types")));
        };
        let read = |(types, target): &(Vec<String>, String)| -> Result<(Vec<Type>, Type)> {
            Ok((types.iter().map(|ty| ty.parse()).collect::<Result<_>>()?, target.parse()?))
        };
        let chosen = self.options.chosen.as_ref().map(read).transpose()?;
        let mut trace = json!(trace_stack(sentence, engine, chosen, &self.budget.start())?);
        trace["words"] = sentence.words().into();
        self.out.line(&trace)
    }

    fn next(self, input: &Input) -> Result<()> {
        let Input::Text(text) = input else { return Err(Error::input("a prefix must be a string")) };
        let (prefix, words) = self.grammar.prefix(self.budget)?.read(text, self.options.tokenized)?;
        Ok(write_next(self.out, &words, &prefix, self.options.k.map_or(usize::MAX, |k| k as usize))?)
    }

    fn generate(self) -> Result<()> {
        let sentences = self.grammar.sentences(self.options.max_words as usize, self.budget)?;
        let parses = sentences.parse(&self.options.query(self.budget)?)?.parses;
        parses.zip(1..).try_for_each(|(parse, id)| self.out.line(&Generated { id, parse: &parse? }))
    }
}
