//! A dependency tree, in the terms of Universal Dependencies.

use crate::text::tokenize;

#[derive(Clone, Debug, Default)]
pub(super) struct Word {
    pub form: String,
    pub lemma: String,
    /// The universal part of speech.
    pub pos: String,
    /// The treebank's own part of speech.
    pub tag: String,
    /// `None` for the root.
    pub head: Option<usize>,
    /// With its subtype, as in `acl:relcl`.
    pub relation: String,
    /// An interrogative or relative word.
    pub is_wh: bool,
    pub is_finite: bool,
    /// The words whose `obj` or `nsubj` it is in the enhanced graph.
    pub further: Vec<(usize, &'static str)>,
    pub space_after: bool,
    /// If it begins a contraction that its words do not spell, as "im" for "in dem": that, and its last word.
    pub contraction: Option<(String, usize)>,
}

impl Word {
    /// The relation without its subtype.
    pub fn base(&self) -> &str {
        self.relation.split(':').next().unwrap_or("")
    }

    pub fn is_nominal(&self) -> bool {
        matches!(self.pos.as_str(), "NOUN" | "PROPN" | "PRON" | "NUM" | "SYM" | "DET" | "X")
    }

    pub fn is_verbal(&self) -> bool {
        matches!(self.pos.as_str(), "VERB" | "AUX")
    }
}

/// Every word leads to the one root.
#[derive(Clone, Debug)]
pub(super) struct Tree {
    pub words: Vec<Word>,
}

impl Tree {
    pub fn root(&self) -> usize {
        self.words.iter().position(|word| word.head.is_none()).unwrap_or(0)
    }

    /// The dependents of `head`, from left to right.
    pub fn dependents(&self, head: usize) -> impl DoubleEndedIterator<Item = usize> {
        (0..self.words.len()).filter(move |&at| self.words[at].head == Some(head))
    }

    /// The word itself, its head, and so on up to the root.
    pub fn ancestors(&self, word: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(word), |&at| self.words[at].head)
    }

    pub fn dominates(&self, head: usize, word: usize) -> bool {
        self.ancestors(word).any(|at| at == head)
    }

    /// Puts `new` in the place of its head `old`, with those of its fellow dependents that `moves` takes.
    pub fn promote(&mut self, new: usize, old: usize, moves: impl Fn(usize) -> bool, relation: &str) {
        for at in self.dependents(old).filter(|&at| moves(at)).collect::<Vec<_>>() {
            self.words[at].head = Some(new);
        }
        let words = &mut self.words;
        words[new].head = words[old].head.replace(new);
        words[new].relation = std::mem::replace(&mut words[old].relation, relation.into());
    }

    /// Makes the tree projective: the shortest crossing arc moves up to the head's head, until none is left (Nivre
    /// and Nilsson 2005). Words that `ignored` takes are in no arc's way.
    pub fn lift(&mut self, ignored: impl Fn(usize) -> bool) {
        loop {
            let arcs = (0..self.words.len()).filter(|&at| !ignored(at));
            let mut arcs: Vec<_> = arcs.filter_map(|at| Some((self.words[at].head?, at))).collect();
            arcs.sort_by_key(|&(head, word)| head.abs_diff(word));
            let crosses = |&(head, word): &(usize, usize)| {
                (head.min(word) + 1..head.max(word)).any(|between| !ignored(between) && !self.dominates(head, between))
            };
            let Some((head, word)) = arcs.into_iter().find(crosses) else { return };
            self.words[word].head = self.words[head].head;
        }
    }

    /// The same tree with each contraction as one word, which stands for the highest of its parts.
    pub fn contracted(&self) -> Self {
        let (mut words, mut place_of) = (Vec::new(), Vec::new());
        while let Some(first) = self.words.get(place_of.len()) {
            let start = place_of.len();
            let (form, last) = first.contraction.clone().unwrap_or_else(|| (first.form.clone(), start));
            let highest = (start..=last).min_by_key(|&at| self.ancestors(at).count()).unwrap_or(start);
            let space_after = self.words[last].space_after;
            place_of.resize(last + 1, words.len());
            words.push(Word { form, space_after, contraction: None, ..self.words[highest].clone() });
        }
        for word in &mut words {
            word.head
                .iter_mut()
                .chain(word.further.iter_mut().map(|arc| &mut arc.0))
                .for_each(|at| *at = place_of[*at]);
        }
        Self { words }
    }

    /// Whether each word but for marks is `_`, as where a treebank's text has a licence of its own.
    pub fn is_blanked(&self) -> bool {
        let mut words = self.words.iter().filter(|word| !matches!(word.pos.as_str(), "PUNCT" | "SYM" | "X")).peekable();
        words.peek().is_some() && words.all(|word| word.form == "_")
    }

    /// The same tree over the tokens that [`tokenize`] finds in its text, unless they spell something else.
    pub fn retokenized(&self) -> Option<Self> {
        let spaced = self.words.iter().flat_map(|word| [word.form.as_str(), if word.space_after { " " } else { "" }]);
        let tokens = tokenize(&spaced.collect::<String>());
        // The word that each byte lies in.
        let letters = |word: &Word| word.form.split_whitespace().map(str::len).sum::<usize>();
        let owners: Vec<_> = self.words.iter().zip(0..).flat_map(|(word, at)| vec![at; letters(word)]).collect();
        if tokens.iter().map(String::len).sum::<usize>() != owners.len() {
            return None;
        }
        // A word goes to the first of its tokens that has a letter or digit, and a token stands for its highest word.
        let (mut rest, mut token_of, mut highest) = (&owners[..], vec![None::<usize>; self.words.len()], Vec::new());
        let has_letter = |token: usize| tokens[token].contains(char::is_alphanumeric);
        for (index, token) in tokens.iter().enumerate() {
            let own = rest.split_off(..token.len())?;
            for &word in own {
                if token_of[word].is_none_or(|earlier| !has_letter(earlier) && has_letter(index)) {
                    token_of[word] = Some(index);
                }
            }
            let rank = |&word: &usize| (self.ancestors(word).count(), self.words[word].base() == "punct");
            highest.push(own.iter().copied().min_by_key(rank)?);
        }
        let word = |(index, form): (usize, &String)| {
            let (old, form) = (&self.words[highest[index]], form.clone());
            let main = token_of[highest[index]];
            if main != Some(index) {
                let (pos, relation) = if has_letter(index) { ("X", "goeswith") } else { ("PUNCT", "punct") };
                return Word { form, pos: pos.into(), head: main, relation: relation.into(), ..Word::default() };
            }
            let head = old.head.and_then(|head| token_of[head]);
            let further =
                old.further.iter().filter_map(|&(verb, relation)| Some((token_of[verb]?, relation))).collect();
            Word { form, head, further, ..old.clone() }
        };
        Some(Self { words: tokens.iter().enumerate().map(word).collect() }).filter(|tree| tree.fault().is_none())
    }

    /// A word that keeps the heads from being a tree, and why.
    pub fn fault(&self) -> Option<(usize, &'static str)> {
        let n = self.words.len();
        let each = || self.words.iter().enumerate();
        if let Some((at, _)) = each().find(|(_, word)| word.head.is_some_and(|head| head >= n)) {
            Some((at, "this word's head is not in the sentence"))
        } else if let Some((at, _)) = each().filter(|(_, word)| word.head.is_none()).nth(1) {
            Some((at, "this is the sentence's second root"))
        } else {
            (0..n)
                .find(|&at| self.ancestors(at).nth(n).is_some())
                .map(|at| (at, "this word's heads go round in a circle"))
        }
    }
}
