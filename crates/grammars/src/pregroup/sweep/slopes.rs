//! How the marginals change with the log weights: inside-outside in the expectation semiring (Li and Eisner 2009).

use super::chart::Chart;
use super::outside::Backward;
use crate::algebra::solving::{Number, VastInside};
use crate::algebra::{Inside, Lift, Semiring};
use crate::dual::{Dual, Expectation};
use crate::formalism::Meter;
use crate::pregroup::columns::Columns;
use crate::pregroup::{Sentence, Step, StepKind};
use crate::{Budget, Marginals, Result};

impl Columns<'_> {
    /// The total, with the derivative of each marginal; `None` with no parse.
    fn slopes<S: Semiring<Value: Number> + Copy>(
        &self,
        semiring: S,
        rate: impl Fn(StepKind) -> f64,
        meter: &Meter,
    ) -> Result<Option<(S::Value, Marginals)>> {
        let meter = &meter.scope();
        let algebra = Lift(Expectation(semiring), |step: &Step| Dual(semiring.weight(step.weight), rate(step.kind())));
        let chart = Chart::new(self, &algebra, meter)?;
        let Some(&Dual(total, _)) = chart.total() else { return Ok(None) };
        let steps = Backward(&chart, self, meter).run()?;
        Ok(Some((total, self.sentence.tally_steps(steps.into_iter()))))
    }
}

impl Sentence {
    /// The derivative of each marginal, as the log weight of every entry, link and target grows at the rate that
    /// `direction` gives it. That is the Hessian of the log inside weight, times the direction. `None` with no parse.
    pub fn marginal_slopes(&self, direction: impl Fn(StepKind) -> f64, budget: &Budget) -> Result<Option<Marginals>> {
        self.check_plain("the slope of a marginal")?;
        let meter = budget.start();
        let rate = |kind| if kind == StepKind::Join { 0.0 } else { direction(kind) };
        let mut columns = Columns::new(self, &meter)?;
        let scale = columns.rescale();
        let Some((total, slopes)) = columns.slopes(Inside, rate, &meter)? else { return Ok(None) };
        if scale.is_mild(Some(total)) {
            return Ok(Some(slopes));
        }
        Ok(Columns::new(self, &meter)?.slopes(VastInside, rate, &meter)?.map(|(_, slopes)| slopes))
    }
}
