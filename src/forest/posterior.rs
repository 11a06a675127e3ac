//! Inside and outside weights, and what follows from them.

use smallvec::smallvec;

use super::{Component, Forest, Sampler, Weighed};
use crate::algebra::{Cycle, Derivation, Inside, Premise, Semiring, Term, Weight, Weighted, Wide};
use crate::budget::Meter;
use crate::{Error, Result};

/// The distribution over a forest's derivations in which each has a share equal to its weight.
///
/// ```
/// use underlink::lcfrs::Grammar;
///
/// let sentence = Grammar::from_nltk("S -> S S | 'a'")?.sentence("a a a")?;
/// let forest = sentence.forest(&Default::default())?;
/// let posterior = forest.posterior()?;
/// assert!((posterior.entropy() - 2f64.ln()).abs() < 1e-12);
/// let over_two_words = posterior.marginals().filter(|(step, _)| step.ranges().eq([0..2]));
/// assert_eq!(over_two_words.map(|(_, p)| p).sum::<f64>(), 0.5);
/// # Ok::<(), underlink::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Posterior<'a, R> {
    forest: &'a Forest<R>,
    inside: Vec<Wide>,
    outside: Vec<Wide>,
    total: Wide,
}

fn weight<R: Weighted>(rule: Option<&R>) -> Wide {
    rule.map_or(Wide::ONE, |rule| rule.weight().into())
}

impl<R: Clone + Weighted> Forest<R> {
    /// Inside and outside weights. The error is [`Diverges`](crate::ErrorKind::Diverges) if the sum
    /// of weights is infinite, or the expected size of a derivation is.
    pub fn posterior(&self) -> Result<Posterior<'_, R>> {
        Posterior::new(self, &self.budget.start())
    }

    /// Independent derivations without end, each drawn in proportion to its weight.
    pub fn samples(&self, seed: u64) -> Result<impl Iterator<Item = Result<Derivation<R>>>> {
        let meter = self.budget.start();
        Ok(Sampler::new(Weighed::summed(self, &meter)?, seed, 0, meter))
    }

    /// The inside weight of each node, and their sum over the goals, which must be finite.
    pub(super) fn finite_inside(&self, meter: &Meter) -> Result<(Vec<Wide>, Wide)> {
        let inside = self.values(&Inside, meter)?;
        match self.goals().fold(Wide::ZERO, |sum, goal| sum + inside[goal]) {
            Wide::INFINITY => Err(Error::no_distribution()),
            total => Ok((inside, total)),
        }
    }
}

impl<'a, R: Clone + Weighted> Posterior<'a, R> {
    /// On a nonlinear cycle, inside weights are too rough to tell more expected turns from ∞.
    const MOST_TURNS: f64 = 1e6;

    pub(crate) fn new(forest: &'a Forest<R>, meter: &Meter) -> Result<Self> {
        meter.afford(forest.nodes() * (2 * size_of::<Wide>() + size_of::<Component>()))?;
        let (inside, total) = forest.finite_inside(meter)?;
        let mut posterior = Self { forest, outside: vec![Wide::ZERO; inside.len()], inside, total };
        forest.goals().for_each(|goal| posterior.outside[goal] = Wide::ONE);
        for component in forest.components().collect::<Vec<_>>().into_iter().rev() {
            let nodes = match component {
                Component::Node(node) => node..node + 1,
                Component::Cycle(nodes) => posterior.solve(nodes.clone(), meter).map(|()| nodes)?,
            };
            let Self { inside, outside, .. } = &mut posterior;
            for head in nodes.clone() {
                for (premise, factor) in slopes(forest, inside, head).filter(|slope| slope.0 < nodes.start) {
                    meter.tick(2)?;
                    let flow = outside[head as usize] * factor;
                    outside[premise as usize] += flow;
                }
            }
        }
        Ok(posterior)
    }

    /// Outside weights on a cycle are a linear system, given what flows in from above.
    fn solve(&mut self, nodes: std::ops::Range<u32>, meter: &Meter) -> Result<()> {
        let (first, mut terms) = (nodes.start as usize, Vec::<Term<'_, Weight, Wide>>::new());
        for (index, head) in nodes.clone().enumerate() {
            terms.push(Term {
                head: index,
                rule: None,
                premises: smallvec![Premise::Known(self.outside[head as usize])],
            });
            for (premise, factor) in slopes(self.forest, &self.inside, head).filter(|slope| slope.0 >= nodes.start) {
                let premises = smallvec![Premise::Unknown(index), Premise::Known(factor)];
                terms.push(Term { head: premise as usize - first, rule: None, premises });
            }
        }
        let solution = Inside.closure(&Cycle { size: nodes.len(), terms, meter })?;
        let mut edges = nodes.clone().flat_map(|node| self.forest.incoming(node));
        let nonlinear = edges.any(|(_, premises)| premises.iter().filter(|p| nodes.contains(p)).count() > 1);
        let visits =
            |outside: &[Wide]| outside.iter().zip(&self.inside[first..]).fold(Wide::ZERO, |sum, (&o, &i)| sum + o * i);
        let turns = (visits(&solution) / visits(&self.outside[first..nodes.end as usize])).to_f64();
        if solution.contains(&Wide::INFINITY) || (nonlinear && turns > Self::MOST_TURNS) {
            return Err(Error::diverges("a cycle is critical, so the expected size of a derivation is infinite"));
        }
        self.outside[first..nodes.end as usize].copy_from_slice(&solution);
        Ok(())
    }

    /// The natural logarithm of the summed weight of all derivations.
    pub fn log_total(&self) -> f64 {
        self.total.ln()
    }

    /// For each node, the summed weight of its derivations.
    pub fn inside(&self) -> &[Wide] {
        &self.inside
    }

    /// For each node, the summed weight of the ways to complete it.
    pub fn outside(&self) -> &[Wide] {
        &self.outside
    }

    /// The rule of each edge, with the expected number of its uses in a derivation. Off cycles,
    /// and for items that cannot occur twice, that is a probability.
    pub fn marginals(&self) -> impl Iterator<Item = (&'a R, f64)> {
        self.forest.edges().filter_map(|(head, rule, premises)| {
            let mass = premises.fold(self.outside[head] * weight(rule), |mass, premise| mass * self.inside[premise]);
            Some((rule?, (mass / self.total).to_f64()))
        })
    }

    /// The entropy in nats; 0 with no derivation.
    pub fn entropy(&self) -> f64 {
        (self.log_total() - self.marginals().map(|(rule, p)| p * rule.weight().ln()).sum::<f64>()).max(0.0)
    }
}

/// For each premise of each edge into `head`, the product of the edge's other factors.
fn slopes<R: Weighted>(forest: &Forest<R>, inside: &[Wide], head: u32) -> impl Iterator<Item = (u32, Wide)> {
    forest.incoming(head).flat_map(move |(rule, premises)| {
        premises.iter().enumerate().map(move |(place, &premise)| {
            let others = premises[..place].iter().chain(&premises[place + 1..]);
            (premise, others.fold(weight(rule), |product, &other| product * inside[other as usize]))
        })
    })
}
