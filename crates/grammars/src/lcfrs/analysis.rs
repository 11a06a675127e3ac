//! What can be said of a grammar with no sentence.

use std::collections::BTreeSet;

use serde::Serialize;

use super::Grammar;
use super::binarise::EMPTY;
use super::cfg::{Weights, derivable};
use super::helper::{is_helper, owner};
use crate::algebra::solving::{Premise, Term, solve_equations};
use crate::algebra::{Inside, Wide};
use crate::formalism::Meter;
use crate::{Budget, Result, Weight};
use underlink_core::__private::{Grouped, Log, components};

/// The slips and the properties of a CFG or LCFRS. Names are sorted.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Analysis {
    /// The number of rules.
    pub rules: usize,
    /// The number of nonterminals that have rules.
    pub nonterminals: usize,
    /// The number of listed words, or of classes of characters.
    pub words: usize,
    /// The most components of a nonterminal: 1 for a CFG.
    pub fan_out: usize,
    /// The nonterminals that are used, or are start symbols, and have no rule.
    pub undefined: Vec<String>,
    /// Those that have rules, and that no start symbol leads to.
    pub unreachable: Vec<String>,
    /// Those that have rules, and derive nothing.
    pub unproductive: Vec<String>,
    /// Those that can be empty.
    pub nullable: Vec<String>,
    /// The sets of nonterminals that derive each other with no word. Some sentence may then have infinitely many parses.
    pub cycles: Vec<Vec<String>>,
    /// The natural logarithm of the summed weight of all derivations: −∞ with none, and ∞ if the sum diverges.
    #[serde(serialize_with = "Log::write")]
    pub log_total: f64,
    /// Whether the weights of each nonterminal's rules sum to 1, to within 10⁻⁴.
    pub proper: bool,
    /// Whether the weights of all derivations do. A proper grammar may lose weight to derivations that never end.
    pub consistent: bool,
}

fn sorted<'a>(names: impl Iterator<Item = &'a str>) -> Vec<String> {
    BTreeSet::from_iter(names).into_iter().map(String::from).collect()
}

impl Grammar {
    /// The summed weight of all derivations of each symbol of the tables. Each character of a class weighs 1.
    pub(super) fn totals(&self, meter: &Meter) -> Result<Vec<Wide>> {
        let (tables, weights) = (&*self.tables, Weights::Own(self.rules()));
        let (productions, given) = (tables.productions().collect::<Vec<_>>(), self.given());
        let productive = derivable(&productions, given.clone());
        // The rules with no nonterminal are summed here, so that the system does not grow with the lexicon.
        let mut constants: Vec<Wide> = given.iter().map(|&given| if given { Wide::ONE } else { Wide::ZERO }).collect();
        for (class, characters) in tables.characters.iter().flat_map(|characters| &characters.classes) {
            constants[*class as usize] = Wide::new(characters.size().into());
        }
        let mut terms: Vec<Term<'_, Weight, Wide>> = Vec::new();
        for (production, arity) in
            productions.iter().filter(|(p, _)| p.premises.iter().all(|&s| productive[s as usize]))
        {
            let (head, premises) =
                (production.head as usize, production.premises[..*arity].iter().map(|&s| s as usize));
            let sizes = premises.clone().filter(|&symbol| given[symbol]).map(|terminal| constants[terminal]);
            let weight = sizes.fold(weights.value(&Inside, production.rule), |weight, size| weight * size);
            let unknowns = premises.filter(|&symbol| !given[symbol]);
            match unknowns.clone().next() {
                None => constants[head] += weight,
                Some(_) => {
                    let premises = unknowns.map(Premise::Unknown).chain([Premise::Known(weight)]).collect();
                    terms.push(Term { head, rule: None, premises });
                }
            }
        }
        let constants = constants.into_iter().enumerate().filter(|&(_, sum)| sum != Wide::ZERO);
        terms.extend(constants.map(|(head, sum)| Term {
            head,
            rule: None,
            premises: [Premise::Known(sum)].into_iter().collect(),
        }));
        solve_equations(&Inside, given.len(), &terms, meter)
    }

    /// For each symbol, whether it is a terminal or the empty string.
    fn given(&self) -> Vec<bool> {
        let mut given = vec![false; self.tables.symbols.len()];
        self.tables.terminals.values().chain(&[EMPTY]).for_each(|&symbol| given[symbol as usize] = true);
        given
    }

    /// Finds the symbols that are of no use, the cycles, and the total weight of the language.
    ///
    /// ```
    /// # use underlink_grammars as underlink;
    /// let grammar = underlink::lcfrs::Grammar::from_nltk("S -> S S [0.6] | 'a' [0.4]")?;
    /// let analysis = grammar.analyze(&Default::default())?;
    /// assert!(analysis.proper && !analysis.consistent);
    /// assert!((analysis.log_total.exp() - 2.0 / 3.0).abs() < 1e-9);
    /// # Ok::<(), underlink::Error>(())
    /// ```
    pub fn analyze(&self, budget: &Budget) -> Result<Analysis> {
        const TOLERANCE: f64 = 1e-4;
        let (tables, starts, totals) = (&*self.tables, self.start_symbols(), self.totals(&budget.start())?);
        let (size, productions) = (tables.symbols.len(), tables.productions().collect::<Vec<_>>());
        let nullable = derivable(&productions, (0..size).map(|symbol| symbol == EMPTY as usize).collect());
        let productive = derivable(&productions, self.given());
        let children =
            Grouped::new(size, productions.iter().flat_map(|(p, _)| p.premises.map(|child| (p.head, child))));
        let (mut reached, mut waiting) = (vec![false; size], starts.clone());
        while let Some(symbol) = waiting.pop() {
            if !std::mem::replace(&mut reached[symbol as usize], true) {
                waiting.extend(children.get(symbol));
            }
        }
        let label = |symbol: usize| tables.labels()[symbol].as_deref();
        let names = |symbols: &mut dyn Iterator<Item = usize>| {
            sorted(symbols.filter_map(label).filter(|name| !is_helper(name)))
        };
        let defined = || (0..size).filter(|&symbol| tables.symbols[symbol].defined);
        let mut undefined = names(&mut (0..size).filter(|&symbol| !tables.symbols[symbol].defined));
        undefined.extend(self.starts.iter().filter(|start| !tables.nonterminals.contains_key(start.as_str())).cloned());
        undefined.sort_unstable();

        let lifts = productions.iter().flat_map(|&(production, arity)| {
            let [left, right] = production.premises;
            let alone = |child: u32, sibling: u32| {
                (arity == 1 || nullable[sibling as usize]).then_some((child, production.head))
            };
            [alone(left, right), alone(right, left)]
        });
        let lifts: hashbrown::HashSet<(u32, u32)> =
            lifts.flatten().filter(|lift| productive[lift.0 as usize]).collect();
        let sets = components(size, lifts.iter().copied());
        let cyclic = sets.groups().filter(|members| members.len() > 1 || lifts.contains(&(members[0], members[0])));
        let shown = |&member: &u32| label(member as usize).map(|name| owner(name).unwrap_or(name));
        let mut cycles: Vec<_> = cyclic.map(|members| sorted(members.iter().filter_map(shown))).collect();
        cycles.sort_unstable();
        cycles.dedup();

        let mut sums = vec![0.0; size];
        self.rules().iter().for_each(|rule| sums[tables.nonterminals[rule.lhs()] as usize] += rule.weight.value());
        let log_total = starts.iter().fold(Wide::ZERO, |sum, &start| sum + totals[start as usize]).ln();
        Ok(Analysis {
            rules: self.rules().iter().filter(|rule| !is_helper(rule.lhs())).count(),
            nonterminals: defined().filter(|&symbol| !label(symbol).is_some_and(is_helper)).count(),
            words: tables.characters.as_ref().map_or(tables.words().count(), |characters| characters.classes.len()),
            fan_out: self.rules().iter().map(|rule| rule.components.len()).max().unwrap_or(1),
            undefined,
            unreachable: names(&mut defined().filter(|&symbol| !reached[symbol])),
            unproductive: names(&mut defined().filter(|&symbol| !productive[symbol])),
            nullable: names(&mut defined().filter(|&symbol| nullable[symbol])),
            cycles,
            log_total,
            proper: defined().all(|symbol| (sums[symbol] - 1.0f64).abs() <= TOLERANCE),
            consistent: log_total.abs() <= TOLERANCE,
        })
    }
}
