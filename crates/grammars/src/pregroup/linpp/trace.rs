//! A run of a stack algorithm, written down a move at a time, to show how it works.

use serde::Serialize;

use super::reduction::heaviest;
use super::{Line, Linking, Strategy};
use crate::formalism::Meter;
use crate::pregroup::{Entry, Sentence, Type};
use crate::{Engine, Error, Result};

/// Each move has the whole state, so a trace grows with the square of this.
const MOST_SIMPLES: usize = 1000;

/// Positions count the simple types of `types` laid end to end, and then those of `closing`.
#[derive(Debug, Serialize)]
pub struct StackTrace {
    types: Vec<Type>,
    /// The right adjoint of the target, which is read as one more word.
    closing: Type,
    /// Whether the stack is empty in the end.
    reached_target: bool,
    steps: Vec<Move>,
}

/// The state after a move.
#[derive(Debug, Serialize)]
struct Move {
    action: Action,
    /// How many simple types have been read.
    read: usize,
    stack: Vec<u32>,
    links: Vec<(usize, usize)>,
}

#[derive(Debug, Serialize)]
#[serde(rename_all = "lowercase")]
enum Action {
    Push,
    Contract,
    Repair,
}

/// The run of `engine` on a type for each word and a target: those that are `chosen`, or else the heaviest.
pub fn trace_stack(
    sentence: &Sentence,
    engine: Engine,
    chosen: Option<(Vec<Type>, Type)>,
    meter: &Meter,
) -> Result<StackTrace> {
    let strategy = match engine {
        Engine::Lazy => Strategy::Lazy,
        Engine::MinPP => Strategy::MinPP,
        Engine::LinPP => Strategy::LinPP,
        _ => return Err(Error::unsupported(format!("{engine} shows no steps; use agenda, linpp, minpp or lazy"))),
    };
    let (types, target) = chosen.map_or_else(|| heaviest_types(sentence), Ok)?;
    let line = Line::new(sentence, types.iter(), &target, meter)?;
    if line.simples.len() > MOST_SIMPLES {
        return Err(Error::limit(format!("a stack is followed over at most {MOST_SIMPLES} simple types")));
    }
    let mut steps: Vec<Move> = Vec::new();
    let linking = line.reduce_watched(strategy, meter, |read, linking| {
        let height = steps.last().map_or(0, |before| before.stack.len());
        steps.push(Move::new(read, linking, height));
    })?;
    Ok(StackTrace { types, closing: target.right(), reached_target: linking.is_complete(), steps })
}

fn heaviest_types(sentence: &Sentence) -> Result<(Vec<Type>, Type)> {
    sentence.check_plain("a stack on the heaviest types")?;
    let choose = |entries: &Vec<Entry>| heaviest(entries).map(|entry| entries[entry].ty.clone());
    let types: Option<Vec<Type>> = sentence.entries.iter().map(choose).collect();
    types
        .zip(choose(&sentence.targets))
        .ok_or_else(|| Error::input("a word has no type, so there is nothing to reduce"))
}

impl Move {
    /// `height` is that of the stack before the move.
    fn new(read: usize, linking: &Linking, height: usize) -> Self {
        let stack = linking.stack.clone();
        let action = match stack.last() {
            Some(&top) if top as usize + 1 == read => Action::Push,
            _ if stack.len() < height => Action::Contract,
            _ => Action::Repair,
        };
        let pairs = linking.partner[..read].iter().enumerate().map(|(right, &left)| (left as usize, right));
        Self { action, read, stack, links: pairs.filter(|(left, right)| left < right).collect() }
    }
}
