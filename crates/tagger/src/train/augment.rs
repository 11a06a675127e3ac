//! What people write and treebanks lack: other capitals, no last stop, and no articles.

use rand::RngExt;
use rand_pcg::Pcg64;

use super::dataset::{Labelled, ROOT};

/// Drops a word that only passes a wire on, or has none.
fn drop_word(sentence: &mut Labelled, place: usize) {
    let dropped = sentence.words.remove(place);
    for word in &mut sentence.words {
        if let Some(at) = word.parents.iter().position(|&parent| parent == place) {
            word.parents.remove(at);
            word.parents.extend(dropped.parents.iter().copied());
        }
        word.parents.iter_mut().filter(|parent| (place..ROOT).contains(parent)).for_each(|parent| *parent -= 1);
        word.truth = word.truth.filter(|truth| truth.head != place);
        word.truth.iter_mut().filter(|truth| (place..ROOT).contains(&truth.head)).for_each(|truth| truth.head -= 1);
        word.parents.sort_unstable();
        word.parents.dedup();
    }
}

/// Mostly the sentence as it is.
pub(super) fn vary(sentence: &Labelled, random: &mut Pcg64) -> Labelled {
    let mut sentence = sentence.clone();
    let is_stop = |form: &str| matches!(form, "." | "!" | "?");
    if let [_, .., last] = &sentence.words[..]
        && is_stop(&last.form)
        && last.parents.is_empty()
        && random.random_bool(0.1)
    {
        let last = sentence.words.len() - 1;
        drop_word(&mut sentence, last);
    }
    if sentence.words.len() < 12 && random.random_bool(0.08) {
        for place in (0..sentence.words.len() - 1).rev() {
            if sentence.words[place].is_article {
                drop_word(&mut sentence, place);
            }
        }
    }
    let title = |form: &str| form.chars().take(1).flat_map(char::to_uppercase).chain(form.chars().skip(1)).collect();
    let recase: fn(&str) -> String = match random.random::<f32>() {
        ..0.04 => str::to_lowercase,
        ..0.055 => title,
        ..0.065 => str::to_uppercase,
        _ => return sentence,
    };
    sentence.words.iter_mut().for_each(|word| word.form = recase(&word.form));
    sentence
}
