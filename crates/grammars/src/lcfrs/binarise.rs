//! From the user's rules to rules with at most two premises and no terminals.
//!
//! Each terminal and each empty component becomes a premise of its own. The premises are then
//! gathered one at a time into *groups*, which rules with a common beginning share. Nonterminals
//! keep their order, so that a product that does not commute comes out right.

use std::sync::OnceLock;

use hashbrown::HashMap;
use smol_str::SmolStr;

use super::characters::Characters;
use super::{Rule, Symbol, UNKNOWN};
use crate::limits::{RULE_LENGTH, check_words};
use crate::text::{Speller, Token};
use crate::{Error, Result};
use underlink_core::__private::quote;

/// The symbol of the empty string.
pub(super) const EMPTY: u32 = 0;

/// One variable of a binarised rule's yield.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Piece {
    /// Which of the two premises.
    pub side: u8,
    pub component: u8,
    /// Whether it begins a component of the conclusion.
    pub begins: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Shape {
    pub pieces: Vec<Piece>,
    /// A boundary of each premise, such that the two coincide.
    pub anchor: Option<[u16; 2]>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Production {
    pub head: u32,
    pub premises: [u32; 2],
    pub shape: u32,
    /// The user's rule that this completes; `None` for a group.
    pub rule: Option<u32>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Uses {
    pub fan_out: usize,
    /// Whether it is the left side of a rule.
    pub defined: bool,
    pub unary: Vec<Production>,
    /// The binary productions in which it is the first premise, and the second.
    pub binary: [Vec<Production>; 2],
    /// The boundaries by which partners look it up; `None` for a look-up of all its items.
    pub keys: Vec<Option<u16>>,
}

#[derive(Debug, Default)]
pub(crate) struct Tables {
    pub(super) rules: Vec<Rule>,
    pub(crate) terminals: HashMap<SmolStr, u32>,
    /// If its terminals are classes of characters.
    pub(super) characters: Option<Characters>,
    pub(super) nonterminals: HashMap<SmolStr, u32>,
    pub(super) symbols: Vec<Uses>,
    pub(super) shapes: Vec<Shape>,
    /// Whether no rule reorders a premise's components, so that each item's are in sentence order.
    pub(super) ordered: bool,
    pub(super) widest: usize,
    /// Whether no rule weighs more than 1.
    pub(super) contracting: bool,
    labels: OnceLock<Vec<Option<SmolStr>>>,
    pub(super) speller: Speller,
}

/// Which premise, counting terminals and empty components, and which of its components.
type Cell = (usize, u8);

#[derive(Default)]
struct Compiler {
    tables: Tables,
    shapes: HashMap<Vec<Piece>, u32>,
    groups: HashMap<([u32; 2], u32), u32>,
}

impl Tables {
    pub(super) fn new(rules: Vec<Rule>) -> Result<Self> {
        let mut compiler = Compiler::default();
        compiler.tables.ordered = true;
        compiler.fresh(1);
        let piece = |side, begins| Piece { side, component: 0, begins };
        compiler.shape(vec![piece(0, true)]);
        compiler.shape(vec![piece(0, true), piece(1, false)]);
        let heads = rules.iter().map(|rule| compiler.head(rule)).collect::<Result<Vec<u32>>>()?;
        for ((rule, head), index) in rules.iter().zip(heads).zip(0..) {
            compiler.rule(rule, head, index)?;
        }
        let widest = compiler.tables.symbols.iter().map(|uses| uses.fan_out).max().unwrap_or(1);
        let contracting = rules.iter().all(|rule| rule.weight.ln() <= 0.0);
        let characters = Characters::new(compiler.tables.terminals.iter());
        Ok(Self { rules, widest, contracting, characters, ..compiler.tables })
    }

    /// The symbol of a nonterminal that has a rule.
    pub(crate) fn defined(&self, name: &str) -> Option<u32> {
        self.nonterminals.get(name).copied().filter(|&symbol| self.symbols[symbol as usize].defined)
    }

    /// The symbol of a word, or else that of all unknown words if they have rules. A character has those of its classes,
    /// in order.
    pub(super) fn terminals_of(&self, word: &str) -> &[u32] {
        match &self.characters {
            Some(characters) => characters.terminals(word),
            None => self.terminals.get(word).or_else(|| self.terminals.get(UNKNOWN)).map_or(&[], std::slice::from_ref),
        }
    }

    /// The words of a text, or its characters.
    pub(super) fn split(&self, text: &str) -> Result<Vec<Token>> {
        match self.characters {
            Some(_) => self.exact([text]),
            None => Token::split(text, |word| self.terminals.contains_key(word)),
        }
    }

    /// Words as they stand, or their characters, whose accents are not composed.
    pub(super) fn exact(&self, words: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Vec<Token>> {
        if self.characters.is_none() {
            return Token::exact(words);
        }
        let mut tokens = Vec::new();
        for word in words {
            check_words(tokens.len() + word.as_ref().chars().count())?;
            tokens.extend(word.as_ref().chars().map(|c| Token { text: c.into(), key: c.into() }));
        }
        Ok(tokens)
    }

    /// The words that it lists, in no order. A class is none.
    pub(super) fn words(&self) -> impl Iterator<Item = &str> {
        self.terminals.keys().map(SmolStr::as_str).filter(|&word| word != UNKNOWN && self.characters.is_none())
    }

    /// For each symbol, its name if it is a nonterminal.
    pub(super) fn labels(&self) -> &[Option<SmolStr>] {
        self.labels.get_or_init(|| {
            let mut labels = vec![None; self.symbols.len()];
            self.nonterminals.iter().for_each(|(name, &symbol)| labels[symbol as usize] = Some(name.clone()));
            labels
        })
    }

    /// Each production with its number of premises.
    pub(super) fn productions(&self) -> impl Iterator<Item = (Production, usize)> {
        self.symbols.iter().flat_map(|uses| {
            let unary = uses.unary.iter().map(|&production| (production, 1));
            unary.chain(uses.binary[0].iter().map(|&production| (production, 2)))
        })
    }

    /// Whether some rule has an empty component.
    #[inline]
    pub(super) fn has_empty(&self) -> bool {
        let empty = &self.symbols[EMPTY as usize];
        !empty.unary.is_empty() || !empty.keys.is_empty()
    }

    pub(super) fn fan_out(&self, symbol: u32) -> usize {
        self.symbols[symbol as usize].fan_out
    }
}

impl Compiler {
    const COPY: u32 = 0;
    const CONCATENATE: u32 = 1;

    fn fresh(&mut self, fan_out: usize) -> u32 {
        self.tables.symbols.push(Uses { fan_out, ..Uses::default() });
        self.tables.symbols.len() as u32 - 1
    }

    fn shape(&mut self, pieces: Vec<Piece>) -> u32 {
        *self.shapes.entry(pieces).or_insert_with_key(|pieces| {
            let anchor = pieces.windows(2).find(|pair| !pair[1].begins && pair[0].side != pair[1].side).map(|pair| {
                let mut anchor = [2 * u16::from(pair[0].component) + 1, 2 * u16::from(pair[1].component)];
                anchor.rotate_left(pair[0].side.into());
                anchor
            });
            self.tables.shapes.push(Shape { pieces: pieces.clone(), anchor });
            self.tables.shapes.len() as u32 - 1
        })
    }

    fn head(&mut self, rule: &Rule) -> Result<u32> {
        let fan_out = rule.components.len();
        let symbol = self.nonterminal(&rule.lhs, fan_out);
        let uses = &mut self.tables.symbols[symbol as usize];
        uses.defined = true;
        match uses.fan_out {
            0 => Err(rule.fault("has no component")),
            known if known != fan_out => {
                Err(rule.fault(format!("has {fan_out} components, but an earlier one has {known}")))
            }
            _ => Ok(symbol),
        }
    }

    fn nonterminal(&mut self, name: &SmolStr, fan_out: usize) -> u32 {
        self.tables.nonterminals.get(name).copied().unwrap_or_else(|| {
            let symbol = self.fresh(fan_out);
            self.tables.nonterminals.insert(name.clone(), symbol);
            symbol
        })
    }

    fn terminal(&mut self, word: &str) -> u32 {
        self.tables.terminals.get(word).copied().unwrap_or_else(|| {
            let symbol = self.fresh(1);
            self.tables.terminals.insert(word.into(), symbol);
            symbol
        })
    }

    /// The symbols of the premises, if the rule uses each of their components once.
    fn premises(&mut self, rule: &Rule) -> Result<Vec<u32>> {
        let mut used: Vec<(usize, usize)> = rule.variables().collect();
        used.sort_by_key(|variable| variable.0);
        self.tables.ordered &= used.is_sorted();
        used.sort_unstable();
        if let Some((premise, _)) = used.last().filter(|variable| variable.0 >= rule.premises.len()) {
            return Err(rule.fault(format!("uses premise {premise}, but has {} premises", rule.premises.len())));
        }
        let mut rest = used.as_slice();
        let symbol = |(premise, name): (usize, &SmolStr)| {
            let own;
            (own, rest) = rest.split_at(rest.iter().take_while(|variable| variable.0 == premise).count());
            let symbol = self.nonterminal(name, own.len().max(1));
            let fan_out = self.tables.fan_out(symbol);
            let fault = |verb, component| Err(rule.fault(format!("{verb} component {component} of {}", quote(name))));
            if let Some(pair) = own.windows(2).find(|pair| pair[0] == pair[1]) {
                return fault("copies", pair[0].1);
            }
            if let Some(dropped) = (0..fan_out).find(|&c| own.get(c).is_none_or(|variable| variable.1 != c)) {
                return fault("drops", dropped);
            }
            own.get(fan_out).map_or(Ok(symbol), |extra| fault("uses the missing", extra.1))
        };
        rule.premises.iter().enumerate().map(symbol).collect()
    }

    fn rule(&mut self, rule: &Rule, head: u32, index: u32) -> Result<()> {
        let mut parts = self.premises(rule)?;
        if rule.is_context_free() {
            let symbols = rule.components[0].iter().map(|symbol| match symbol {
                Symbol::Terminal(word) => self.terminal(word),
                Symbol::Variable(premise, _) => parts[*premise],
            });
            let symbols: Vec<u32> = symbols.collect();
            let rest: Vec<_> = symbols.iter().skip(1).map(|&symbol| (symbol, Self::CONCATENATE)).collect();
            self.chain(symbols.first().copied().unwrap_or(EMPTY), Self::COPY, &rest, head, index);
            return Ok(());
        }
        if rule.components.iter().map(|component| component.len().max(1)).sum::<usize>() > RULE_LENGTH {
            return Err(Error::limit(rule.fault(format!("has more than {RULE_LENGTH} symbols")).to_string()));
        }
        let mut cells: Vec<Vec<Cell>> = Vec::new();
        for component in &rule.components {
            let mut part = |symbol| {
                parts.push(symbol);
                (parts.len() - 1, 0)
            };
            let cell = |symbol: &Symbol| match symbol {
                Symbol::Terminal(word) => part(self.terminal(word)),
                Symbol::Variable(premise, component) => (*premise, *component as u8),
            };
            let row: Vec<Cell> = component.iter().map(cell).collect();
            cells.push(if row.is_empty() { vec![part(EMPTY)] } else { row });
        }
        let (order, rank) = gathering_order(&cells, rule.premises.len(), parts.len());
        let alone = self.shape(pieces(&cells, &rank, 0));
        let rest: Vec<_> = (1..order.len()).map(|k| (parts[order[k]], self.shape(pieces(&cells, &rank, k)))).collect();
        self.chain(parts[order[0]], alone, &rest, head, index);
        Ok(())
    }

    /// Joins `first` with each of `rest` in turn, by its shape; with no `rest`, `alone` is the shape.
    fn chain(&mut self, mut first: u32, alone: u32, rest: &[(u32, u32)], head: u32, rule: u32) {
        let Some((&(last, shape), middle)) = rest.split_last() else {
            let production = Production { head, premises: [first; 2], shape: alone, rule: Some(rule) };
            return self.tables.symbols[first as usize].unary.push(production);
        };
        for &(next, shape) in middle {
            let premises = [first, next];
            first = self.groups.get(&(premises, shape)).copied().unwrap_or_else(|| {
                let head = self.fresh(self.tables.shapes[shape as usize].pieces.iter().filter(|p| p.begins).count());
                self.groups.insert((premises, shape), head);
                self.file(Production { head, premises, shape, rule: None });
                head
            });
        }
        self.file(Production { head, premises: [first, last], shape, rule: Some(rule) });
    }

    fn file(&mut self, production: Production) {
        let anchor = self.tables.shapes[production.shape as usize].anchor;
        for side in 0..2 {
            let (uses, key) = (&mut self.tables.symbols[production.premises[side] as usize], anchor.map(|a| a[side]));
            uses.binary[side].push(production);
            if !uses.keys.contains(&key) {
                uses.keys.push(key);
            }
        }
    }
}

/// The parts in the order in which they are gathered, and each part's place in it. The first
/// `nonterminals` keep their order. A terminal comes as soon as it touches what is gathered, since
/// it then adds no component.
fn gathering_order(cells: &[Vec<Cell>], nonterminals: usize, parts: usize) -> (Vec<usize>, Vec<usize>) {
    let (mut order, mut rank) = (Vec::new(), vec![usize::MAX; parts]);
    while order.len() < parts {
        let waiting = |part: &usize| rank[*part] == usize::MAX;
        let pairs = cells.iter().flat_map(|row| row.windows(2)).flat_map(|p| [(p[0].0, p[1].0), (p[1].0, p[0].0)]);
        let mut touching = pairs.filter(|(a, b)| !waiting(a) && waiting(b) && *b >= nonterminals).map(|pair| pair.1);
        let Some(next) = touching.next().or_else(|| (0..parts).find(waiting)) else { break };
        rank[next] = order.len();
        order.push(next);
    }
    (order, rank)
}

/// The yield that joins the parts ranked below `k` with the part ranked `k`.
fn pieces(cells: &[Vec<Cell>], rank: &[usize], k: usize) -> Vec<Piece> {
    let (mut pieces, mut runs) = (Vec::new(), 0);
    for row in cells {
        for (at, &(part, component)) in row.iter().enumerate().filter(|(_, cell)| rank[cell.0] <= k) {
            let before = at.checked_sub(1).map_or(usize::MAX, |at| rank[row[at].0]);
            let begins = before > k;
            if rank[part] == k || k == 1 {
                // A single part, whose components are its own.
                pieces.push(Piece { side: u8::from(k > 0 && rank[part] == k), component, begins });
            } else if before >= k {
                // A group, whose components are its runs.
                pieces.push(Piece { side: 0, component: runs, begins });
                runs += 1;
            }
        }
    }
    pieces
}
