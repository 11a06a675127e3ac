//! Answers as CoNLL-U: a block for each listed parse, or one that says why there is none.

mod rows;
mod tokens;

use std::fmt::Write as _;
use std::io::{self, Write};

use rows::Row;
use tokens::{Token, plain};

use super::{Heading, Id};
use crate::format::{Record, attribute};
use crate::{Answer, Error, Parse, Query, Result, Sentence};

/// The comments that tell of a parse. Those of an earlier run do not pass through.
const OWN_KEYS: [&str; 7] = [
    "parse_rank",
    "parse_target",
    "parse_log_weight",
    "parse_probability",
    "parse_count",
    "parse_entropy",
    "parse_failure",
];

/// Writes the blocks of one sentence.
struct Blocks<'a> {
    record: &'a Record,
    id: String,
    words: &'a [String],
    shows_offsets: bool,
    /// Comments for each block.
    sums: String,
}

impl Record {
    /// The CoNLL-U block of a parse of this record's `words`, which needs its [dependencies](Parse::dependencies).
    ///
    /// `number` names the sentence, unless the record has a name of its own. `rank` counts its listed parses from 1,
    /// and keeps their names apart. `log_total` gives the parse a [probability](Parse::probability).
    pub fn to_conllu(
        &self,
        number: usize,
        words: &[String],
        parse: &Parse,
        rank: usize,
        log_total: Option<f64>,
    ) -> Result<String> {
        self.blocks(number, words).parse(rank, parse, log_total)
    }

    /// A CoNLL-U block with a flat tree, which says why this record's `words` have no parse.
    pub fn failure_to_conllu(&self, number: usize, words: &[String], cause: &str) -> String {
        self.blocks(number, words).failure(1, cause)
    }

    fn blocks<'a>(&'a self, number: usize, words: &'a [String]) -> Blocks<'a> {
        let id = self.id.as_deref().map_or(Id::Line(number), Id::Given).text();
        Blocks { record: self, id, words, shows_offsets: false, sums: String::new() }
    }

    /// Writes the answer for the sentence that was made of this record, or the failure to make one.
    pub(super) fn write_conllu(
        &self,
        out: &mut dyn Write,
        Heading { id, shows_offsets, .. }: Heading<'_>,
        sentence: Result<&Sentence, &Error>,
        query: &Query,
        place: &dyn Fn(Error) -> Error,
    ) -> io::Result<Result<bool>> {
        let words = sentence.map_or(&[][..], Sentence::words);
        let mut blocks = Blocks { record: self, id: id.text(), words, shows_offsets, sums: String::new() };
        let mut listed = 0;
        let outcome = match sentence {
            Ok(sentence) => blocks.list(out, sentence, query, &mut listed)?.map_err(place),
            Err(error) => Err(error.clone()),
        };
        let cause = match &outcome {
            Ok(_) if listed > 0 => return Ok(outcome),
            Ok(true) => "no parse was asked for".into(),
            Ok(false) => "no parse".into(),
            Err(error) => format!("error: {error}"),
        };
        out.write_all(blocks.failure(listed + 1, &cause).as_bytes()).map(|()| outcome)
    }
}

fn sums(answer: &Answer<'_, Parse>) -> String {
    let count = answer.count.iter().map(|count| format!("# parse_count = {count}\n"));
    count.chain(answer.entropy.map(|entropy| format!("# parse_entropy = {entropy}\n"))).collect()
}

impl Blocks<'_> {
    /// Writes each parse as it is found, and says whether there is one.
    fn list(
        &mut self,
        out: &mut dyn Write,
        sentence: &Sentence,
        query: &Query,
        listed: &mut usize,
    ) -> io::Result<Result<bool>> {
        if query.wants_marginals() {
            return Ok(Err(Error::unsupported("CoNLL-U has no place for marginals; ask for them as text or JSON")));
        }
        let clock = query.start();
        let answer = match sentence.parse(&query.clone().dependencies()) {
            Ok(answer) => answer,
            Err(error) => return Ok(Err(error)),
        };
        let total = answer.log_inside.or_else(|| sentence.log_total(&query.after(clock.elapsed())));
        self.sums = sums(&answer);
        for parse in answer.parses {
            match parse.and_then(|parse| self.parse(*listed + 1, &parse, total)) {
                Ok(block) => out.write_all(block.as_bytes())?,
                Err(error) => return Ok(Err(error)),
            }
            *listed += 1;
        }
        Ok(Ok(answer.accepted))
    }

    fn parse(&self, rank: usize, parse: &Parse, total: Option<f64>) -> Result<String> {
        let Parse::Pregroup(reduction) = parse else {
            return Err(Error::unsupported("only a pregroup parse has dependencies"));
        };
        let (words, log_weight) = (parse.path().map_or(self.words, |path| &path.words), parse.log_weight());
        let mut comments = format!("# parse_rank = {rank}\n# parse_target = {}\n", reduction.target);
        let _ = writeln!(comments, "# parse_log_weight = {log_weight:?}");
        if let Some(probability) = total.and_then(|total| parse.probability(total)) {
            let _ = writeln!(comments, "# parse_probability = {probability:?}");
        }
        let rows = match parse.dependencies() {
            Some(dependencies) => rows::of_parse(words, reduction, dependencies)?,
            None => {
                comments += "# parse_failure = the parse has no dependencies\n";
                rows::flat(words, reduction)
            }
        };
        Ok(self.block(rank, words, &rows, &comments))
    }

    /// The tree is flat, since a block must have one.
    fn failure(&self, rank: usize, cause: &str) -> String {
        let Record { text, .. } = self.record;
        let is_text = self.record.is_text() || !text.trim_start().starts_with('{');
        let words = match self.record.words() {
            _ if !self.words.is_empty() => self.words.to_vec(),
            Some(words) => words.to_vec(),
            None => text.split_whitespace().filter(|_| is_text).map(String::from).collect(),
        };
        let rows = Vec::from_iter(words.iter().enumerate().map(|(at, word)| Row::unparsed(at, word)));
        self.block(rank, &words, &rows, &format!("# parse_failure = {}\n", plain(cause)))
    }

    fn block(&self, rank: usize, words: &[String], rows: &[Row], comments: &str) -> String {
        if words.is_empty() {
            return self.block(rank, &["_".into()], &[Row::unparsed(0, "")], comments);
        }
        let tokens = tokens::of(self.record, words);
        let places = self.shows_offsets.then(|| self.record.offsets(words)).flatten();
        let mut block = self.heading(rank, &tokens) + comments + &self.sums;
        for Token { words: own, form, is_joined } in &tokens {
            let mut misc = Vec::from_iter(is_joined.then(|| "SpaceAfter=No".to_owned()));
            if let Some(places) = &places {
                misc.push(format!("TokenRange={}:{}", places[own.start].start, places[own.end - 1].end));
            }
            if own.len() > 1 {
                let (first, last, misc) = (own.start + 1, own.end, rows::list(std::mem::take(&mut misc)));
                let _ = writeln!(block, "{first}-{last}\t{form}\t_\t_\t_\t_\t_\t_\t_\t{misc}");
            }
            for word in own.clone() {
                let form = if own.len() > 1 { &tokens::form(&words[word]) } else { form };
                let _ = writeln!(block, "{}\t{form}\t{}", word + 1, rows[word].columns(&misc));
            }
        }
        block + "\n"
    }

    /// The input's comments, with one `sent_id` and one `text`. Those that begin a document or name the sentence in
    /// another corpus may stand only once, so only the first block has the others.
    fn heading(&self, rank: usize, tokens: &[Token]) -> String {
        let block = self.record.block.as_deref();
        // In Universal Dependencies a slash sets a language off.
        let id = tokens::form(&self.id).replace(|c| c == ' ' || (c == '/' && block.is_none()), "_");
        let id = if rank > 1 { format!("{id}#{rank}") } else { id };
        let text = tokens::text(tokens, &self.record.text);
        let (mut id, mut text) = (Some(format!("# sent_id = {id}\n")), Some(format!("# text = {text}\n")));
        let mut heading = String::new();
        for comment in block.iter().filter(|_| rank <= 1).flat_map(|block| &block.comments) {
            match attribute(comment) {
                ("sent_id", _) => heading.extend(id.take()),
                ("text", given) if given == self.record.text => heading.extend(text.take()),
                ("text", given) => _ = writeln!(heading, "# text_given = {}", plain(given)),
                (key, _) if OWN_KEYS.contains(&key) => {}
                _ => _ = writeln!(heading, "{}", tokens::line(comment)),
            }
        }
        heading.extend(id.into_iter().chain(text));
        heading
    }
}
