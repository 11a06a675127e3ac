//! From a network's outputs to a sentence for the chart.

use std::sync::Arc;

use super::labels::Labels;
use super::language::is_plainly_not_english;
use super::network::Network;
use super::outputs::{Parents, argmax, beam, log_softmax};
use super::words::Words;
use crate::formalism::Meter;
use crate::limits::LINKED_WORDS;
use crate::plumbing::Tagging;
use crate::pregroup::{Entry, Sentence, Type};
use crate::{Query, Result, Warning, WarningKind, Weight};

/// How many types a word may have, and how many nats below its best.
const BEAM: (usize, f32) = (8, 6.5);
/// The same where the user asks for what the network does not expect.
const WIDE_BEAM: (usize, f32) = (24, 14.0);
/// A forced target gets a warning if its best parse weighs less than this share of the best with any target.
const UNLIKELY: f64 = 0.001;
/// That takes up to two more parses, which are spared where the target's own chance is this high, or the words are more.
const LIKELY: f64 = 0.8;
const COMPARED_WORDS: usize = 200;

impl Network {
    pub(super) fn tag(
        &self,
        words: &Words<'_>,
        targets: &[Entry],
        types_per_word: Option<usize>,
        meter: &Meter,
    ) -> Result<Sentence> {
        let (seen, count) = (words.seen(), words.seen().len());
        let pairs = if count <= LINKED_WORDS { count * count } else { 0 };
        let entries = types_per_word.map_or(0, |types| types.min(self.types.len()));
        meter.afford(count * (self.bytes_a_word() + entries * size_of::<Entry>()) + pairs * 2 * size_of::<Weight>())?;
        let places = words.places();
        let (mut outputs, labels) = self.apply(&seen, meter.scope())?;
        let parents = (pairs > 0).then(|| self.layout.parents(&outputs));
        let labels = self.labels.as_ref().map(|(inventory, _)| Labels::new(inventory.clone(), labels, &places));

        let chances = parents.as_ref().map(|parents| self.tempered(parents.targets()));
        let chance = |target: &Entry| Some(chances.as_ref()?[self.root(&target.ty)?]);
        let allowed: f64 = targets.iter().map(|target| chance(target).map_or(1.0, |log| f64::from(log).exp())).sum();
        let width = match types_per_word {
            Some(types) => (types, f32::INFINITY),
            None if allowed < 0.5 || words.has_pinned() => WIDE_BEAM,
            None => BEAM,
        };
        let net = parents.as_ref().and_then(|parents| self.safety_net(parents, targets));

        let by_word = outputs.chunks_mut(self.layout.width).enumerate().map(|(word, row)| {
            let logs = self.tempered(&mut row[self.layout.types.clone()]);
            let mut types = beam(logs, width);
            let last_resort = net.map(|(root, sides)| sides[(word.cmp(&root) as isize + 1) as usize]);
            types.extend(last_resort.filter(|ty| !types.contains(ty)));
            types
                .into_iter()
                .map(|ty| Entry::new(self.types[ty].clone(), Weight::from_score(logs[ty].into())))
                .collect()
        });
        let mut sentence = words.sentence(by_word);
        sentence.set_scored();
        labels.into_iter().for_each(|labels| sentence.set_labeller(Arc::new(labels)));
        match &parents {
            Some(parents) => self.weigh_links(parents, &places, &mut sentence)?,
            None => sentence.warn(Warning::new(
                WarningKind::LongSentence,
                format!("links are not scored in a sentence of more than {LINKED_WORDS} words; split the text"),
            )),
        }
        if self.header.language.as_deref() == Some("en") && is_plainly_not_english(&seen, |word| self.knows(word)) {
            let cause = "this does not look like English, and the model knows no other language";
            sentence.warn(Warning::new(WarningKind::Language, cause));
        } else if let Some(chances) = chances.as_ref().filter(|_| allowed < LIKELY && count <= COMPARED_WORDS)
            // A budget that is too small is for the parse itself to report.
            && let Ok(Some(expected)) = self.far_likelier_target(&mut sentence, chances, targets, meter)
        {
            let cause = format!("the target makes the parse very unlikely: the model takes this for `{expected}`");
            sentence.warn(Warning::new(WarningKind::UnlikelyTarget, cause));
        }
        // A forced target costs nothing, since the user has chosen it.
        let weight =
            |target: &Entry| chance(target).map_or(0.0, |log| f64::from(log) - allowed.min(1.0).ln().max(-700.0));
        sentence
            .set_targets(targets.iter().map(|t| Entry::new(t.ty.clone(), t.weight * Weight::from_score(weight(t)))));
        Ok(sentence)
    }

    /// The target of the best parse with none forced, if `forced` ones fall far short of it. The chance of a target
    /// alone would not tell, since most of its cost lies in the types that it forces on the words.
    ///
    /// It leaves `sentence` with other targets.
    fn far_likelier_target(
        &self,
        sentence: &mut Sentence,
        chances: &[f32],
        forced: &[Entry],
        meter: &Meter,
    ) -> Result<Option<Type>> {
        let is_forced = |ty: &Type| forced.iter().any(|target| target.ty == *ty);
        let mut best = |is_open: &dyn Fn(&Type) -> bool| {
            let roots = self.roots.iter().zip(chances).filter(|(root, _)| is_open(root));
            sentence.set_targets(roots.map(|(root, &log)| Entry::new(root.clone(), Weight::from_score(log.into()))));
            sentence.set_time_spent(meter.elapsed());
            sentence.parse(&Query::new().budget(meter.budget().clone()))?.parses.next().transpose()
        };
        let Some(free) = best(&|_| true)?.filter(|free| !forced.is_empty() && !is_forced(&free.target)) else {
            return Ok(None);
        };
        let is_close = best(&is_forced)?.is_some_and(|own| own.log_weight - free.log_weight >= UNLIKELY.ln());
        Ok((!is_close).then_some(free.target))
    }

    /// Logits as calibrated log probabilities.
    fn tempered<L: AsMut<[f32]>>(&self, mut logits: L) -> L {
        logits.as_mut().iter_mut().for_each(|logit| *logit *= self.header.type_scale);
        log_softmax(logits.as_mut());
        logits
    }

    fn root(&self, target: &Type) -> Option<usize> {
        self.roots.iter().position(|root| root == target)
    }

    /// Types that surely give a parse, so that none needs a second try: the likeliest root has its target,
    /// and all other words modify that. They keep their own probabilities, and win only where nothing else parses.
    ///
    /// It is the root, and the types of the words before it, of itself, and of those after it.
    fn safety_net(&self, parents: &Parents, targets: &[Entry]) -> Option<(usize, [usize; 3])> {
        let index = |ty: Type| self.types.iter().position(|known| *known == ty);
        let net = |Entry { ty, .. }: &Entry| {
            let logs = parents.as_root(self.root(ty)?);
            let sides = [index(ty.then(&ty.left()))?, index(ty.clone())?, index(ty.right().then(ty))?];
            Some((logs[argmax(&logs)], (argmax(&logs), sides)))
        };
        let usable = targets.iter().filter(|target| !target.weight.is_zero());
        usable.filter_map(net).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, net)| net)
    }

    /// `places` are those in the sentence of the words that the network saw.
    fn weigh_links(&self, parents: &Parents, places: &[usize], sentence: &mut Sentence) -> Result<()> {
        for right in 0..places.len() {
            for left in 0..right {
                let score = self.header.link_scale * parents.link(left, right).0;
                sentence.set_link_weight(places[left], places[right], Weight::from_score(score.into()))?;
            }
        }
        Ok(())
    }
}
