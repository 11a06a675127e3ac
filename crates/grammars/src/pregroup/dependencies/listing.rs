//! Parses that come with their dependencies, and lists in which no two have the same.

use std::sync::Arc;

use hashbrown::HashSet;
use serde::ser::{Serialize, SerializeMap, Serializer};

use super::{Dependencies, Dependency};
use crate::formalism::{Listing, Meter};
use crate::limits::{DEPENDENT_WORDS, REPEATS};
use crate::pregroup::{Parse, Sentence};
use crate::{Answer, Error, Parses, Query, Result, Warning, WarningKind};

/// Answers what `query` asks of dependencies, where `solve` answers the rest and `follow` finds those of a parse.
pub(in crate::pregroup) fn answer<'a>(
    query: &Query,
    solve: impl FnOnce(&Query) -> Result<Answer<'a, Parse>>,
    follow: impl Fn(&Parse) -> Result<Dependencies> + Send + 'a,
) -> Result<Answer<'a, Parse>> {
    let (most, meter) = (query.listing().most(), query.start());
    let sifts = query.wants_distinct() && most > 1;
    let answer = match query.listing() {
        _ if !query.wants_dependencies() && !sifts => return solve(query),
        Listing::Sample { .. } if sifts => {
            return Err(Error::unsupported("draws are independent, so they cannot be distinct; list the best parses"));
        }
        Listing::Best(_) if sifts => solve(&query.clone().best(usize::MAX))?,
        _ => solve(query)?,
    };
    let mut answer = answer.map(move |parse| Ok(Parse { dependencies: Some(Arc::new(follow(&parse)?)), ..parse }));
    if sifts {
        answer.parses = Parses::new(Sieve { parses: answer.parses, seen: HashSet::new(), meter }.take(most));
    }
    Ok(answer)
}

/// What makes two parses one analysis: their words, where they have their own, and their arcs.
type Analysis = (Vec<String>, Vec<Option<usize>>, Vec<String>, Vec<Dependency>);

/// Lets the first parse of each analysis through.
struct Sieve<'a> {
    parses: Parses<'a, Parse>,
    seen: HashSet<Analysis>,
    meter: Meter,
}

impl Sieve<'_> {
    fn is_new(&mut self, parse: &Parse) -> Result<bool> {
        const BYTES_A_WORD: usize = 128;
        let Some(Dependencies { heads, relations, further, .. }) = parse.dependencies.as_deref() else {
            return Ok(true);
        };
        let path = parse.path.as_ref().filter(|_| parse.words.is_empty());
        let words = path.map_or(&parse.words, |path| &path.words);
        let is_new = self.seen.insert((words.clone(), heads.clone(), relations.clone(), further.clone()));
        self.meter.charge(usize::from(is_new) * BYTES_A_WORD * (2 + heads.len() + further.len()))?;
        Ok(is_new)
    }
}

impl Iterator for Sieve<'_> {
    type Item = Result<Parse>;

    fn next(&mut self) -> Option<Result<Parse>> {
        for _ in 0..=REPEATS {
            let sifted = self.parses.next()?.and_then(|parse| Ok(self.is_new(&parse)?.then_some(parse)));
            if let Some(found) = sifted.transpose() {
                return Some(found);
            }
        }
        let cause = format!("the next {REPEATS} parses only repeat the dependencies of those before");
        Some(Err(Error::limit(cause).advised("ask for fewer")))
    }
}

impl Sentence {
    pub(in crate::pregroup) fn is_too_long_for_dependencies(&self) -> bool {
        self.words.len() > DEPENDENT_WORDS
    }

    /// Its [warnings](Self::warnings), and one more if it is too long for the dependencies that `query` asks for.
    pub fn warnings_for(&self, query: &Query) -> Vec<Warning> {
        let lacks = query.wants_dependencies() && self.is_too_long_for_dependencies();
        let cause = || format!("a sentence of more than {DEPENDENT_WORDS} words gets no dependencies; split the text");
        let doubt = lacks.then(|| Warning::new(WarningKind::LongSentence, cause()));
        self.warnings.iter().cloned().chain(doubt).collect()
    }
}

/// As in the command's JSON.
impl Serialize for Dependencies {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let further = self.further.iter().map(|arc| (arc.head, arc.dependent, &arc.relation));
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("heads", &self.heads)?;
        map.serialize_entry("relations", &self.relations)?;
        map.serialize_entry("further", &Vec::from_iter(further))?;
        if !self.classes.is_empty() {
            map.serialize_entry("classes", &self.classes)?;
        }
        map.serialize_entry("overlinks", &Vec::from_iter(self.overlinks.iter().map(ToString::to_string)))?;
        map.end()
    }
}
