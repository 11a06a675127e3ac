//! A corpus of plain sentences lacks much that people write. Its texts are varied to make up for that.

use std::collections::BTreeSet;

use hashbrown::HashSet;

use super::course::{Course, Label, Text};
use super::dice::Dice;
use crate::pregroup::Parse;

/// The category of an adjective after a copula, as corpora write it.
const PREDICATES: [&str; 2] = [r"s:adj\np", r"s[adj]\np"];

type Words = Vec<(String, u32)>;

pub(super) struct Variations {
    /// The commonest label of type `n n.l` that is no determiner's.
    adjective: Option<u32>,
    /// The words with that label that also follow a copula, and so are no nouns. They are sorted.
    adjectives: Words,
    /// Each occurrence of a word that joins two of them.
    conjunctions: Words,
    /// Each occurrence of a relative pronoun that stands for a subject, and for an object.
    pronouns: [Words; 2],
    /// The texts that are just a subject and a verb phrase.
    clauses: Vec<usize>,
    /// The words that take an adjective. A noun after one keeps its determiner, lest it look like that.
    copulas: HashSet<String>,
}

fn is_determiner(label: &Label) -> bool {
    matches!(label.category.as_str(), "np/n" | "np[nb]/n")
}

fn is_copula(label: &Label) -> bool {
    let argument = label.category.strip_suffix(')').and_then(|rest| rest.rsplit_once("/("));
    argument.is_some_and(|(_, argument)| PREDICATES.contains(&argument))
}

/// The word that takes the subject and gives the sentence its `s`.
pub(super) fn main_verb(parse: &Parse) -> Option<usize> {
    let word = parse.word_at();
    let free = (0..word.len()).find(|&at| parse.links.iter().all(|&(left, right)| at != left && at != right))?;
    (parse.target.as_str() == "s" && parse.types[word[free]].as_str().starts_with("n.r s")).then_some(word[free])
}

impl Variations {
    pub fn new(labels: &[Label], texts: &[Text]) -> Self {
        let adjectives =
            labels.iter().zip(0..).filter(|(label, _)| label.ty.as_str() == "n n.l" && !is_determiner(label));
        let adjective = adjectives.max_by_key(|(label, _)| label.count).map(|(_, index)| index);
        let words = || texts.iter().flat_map(|text| &text.words);
        let of_type = |ty| words().filter(|(_, label)| labels[*label as usize].ty.as_str() == ty).cloned().collect();
        let predicates = words().filter(|(_, label)| PREDICATES.contains(&labels[*label as usize].category.as_str()));
        let predicates: HashSet<_> = predicates.map(|(word, _)| word).collect();
        let adjectives: BTreeSet<_> =
            words().filter(|(word, label)| Some(*label) == adjective && predicates.contains(word)).cloned().collect();
        Self {
            copulas: words()
                .filter(|(_, label)| is_copula(&labels[*label as usize]))
                .map(|word| word.0.clone())
                .collect(),
            adjective,
            adjectives: adjectives.into_iter().collect(),
            conjunctions: of_type("n n.r n n.l n.l.l n.l"),
            pronouns: ["n.r n s.l n", "n.r n n.l.l s.l"].map(of_type),
            clauses: (0..texts.len()).filter(|&index| texts[index].verb.is_some()).collect(),
        }
    }

    /// "Ann feeds the cat" as "the cat that Ann feeds", or "the cat sees Ann" as "the cat that sees Ann".
    fn relative_clause(&self, course: &Course, text: &Text, dice: &mut Dice) -> Option<Words> {
        // Where objects are not extracted this way, the order of words would be wrong.
        let at = text.verb.filter(|_| self.pronouns.iter().all(|pronouns| !pronouns.is_empty()))?;
        let label = |(_, index): &(String, u32)| &course.labels[*index as usize];
        let end = text.words.iter().rposition(|word| !label(word).ty.simples().is_empty())?;
        let (subject, verb, object) = (&text.words[..at], &text.words[at..=at], &text.words[at + 1..=end]);
        let of_object = label(&verb[0]).ty.as_str() == "n.r s n.l" && dice.chance(0.8);
        // Far more texts can lose their subject than their object.
        if !of_object && dice.chance(0.8) {
            return None;
        }
        let (head, clause) = if of_object { (object, [subject, verb]) } else { (subject, [verb, object]) };
        let pronoun = dice.pick(&self.pronouns[usize::from(of_object)])?;
        let mut words = [head, std::slice::from_ref(pronoun), clause[0], clause[1]].concat();
        words.iter_mut().filter(|word| is_determiner(label(word))).for_each(|(word, _)| *word = word.to_lowercase());
        // A pronoun takes no clause.
        (label(head.last()?).category == "n").then_some(words)
    }

    /// "an old book" as "an old and rare book".
    fn coordinate(&self, words: &mut Words, dice: &mut Dice) -> Option<()> {
        let after = 1 + words.iter().position(|word| self.adjectives.binary_search(word).is_ok())?;
        words.splice(after..after, [dice.pick(&self.conjunctions)?.clone(), dice.pick(&self.adjectives)?.clone()]);
        Some(())
    }

    /// Now and then, the text as a relative clause, with a second adjective, no last stop, no
    /// determiners, no capitals or all of them, or with the words of a name apart.
    pub fn vary(&self, course: &Course, text: &Text, dice: &mut Dice) -> Words {
        let (mut words, label) = (text.words.clone(), |index: u32| &course.labels[index as usize]);
        let mut no_determiners = 0.05;
        if dice.chance(0.1)
            && let Some(phrase) = self.relative_clause(course, text, dice)
        {
            // Alone, or as the subject of another text.
            let host = &course.texts[dice.pick(&self.clauses).copied().unwrap_or(0)];
            let alone = dice.chance(0.4);
            let stop = host.words.iter().rev().take_while(|(_, index)| label(*index).ty.simples().is_empty()).count();
            let rest = if alone { host.words.len() - stop } else { host.verb.unwrap_or(0) };
            (words, no_determiners) = ([&phrase, &host.words[rest..]].concat(), if alone { 0.5 } else { 0.1 });
        }
        if dice.chance(0.1) {
            self.coordinate(&mut words, dice);
        }
        if words.windows(2).any(|pair| self.copulas.contains(&pair[0].0) && is_determiner(label(pair[1].1))) {
            no_determiners = 0.0;
        }
        if dice.chance(0.1) && words.len() > 1 {
            words.pop_if(|(_, index)| label(*index).ty.simples().is_empty());
        }
        if dice.chance(no_determiners) && !words.iter().all(|(_, index)| is_determiner(label(*index))) {
            words.retain(|(_, index)| !is_determiner(label(*index)));
        }
        if let Some(adjective) = self.adjective.filter(|_| dice.chance(0.15)) {
            for (word, index) in std::mem::take(&mut words) {
                let is_noun = label(index).ty.as_str() == "n";
                let (modifiers, head) = word.rsplit_once('~').filter(|_| is_noun).unwrap_or(("", &word));
                words.extend(modifiers.split_terminator('~').map(|part| (part.to_owned(), adjective)));
                words.push((head.to_owned(), index));
            }
        }
        let case = dice.uniform();
        let recase = |word: String| match case {
            ..0.04 => word.to_lowercase(),
            ..0.07 => word.chars().take(1).flat_map(char::to_uppercase).chain(word.chars().skip(1)).collect(),
            _ => word,
        };
        words.into_iter().map(|(word, index)| (recase(word), index)).collect()
    }
}
