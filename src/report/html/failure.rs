//! A sentence with no parse: its unknown words, the reason, its cures, and the pieces that do parse.

use std::fmt::Write;

use super::text;
use crate::Why;
use crate::draw::{Marks, Picture};

pub(super) fn describe(words: &[String], why: Option<&Why>) -> String {
    let mut html = String::from("<p class=\"error\">No parse.</p>\n");
    let Some(why) = why else { return html };
    for unknown in &why.unknown {
        let near: Vec<_> = unknown.suggestions.iter().map(|word| format!("<b>{}</b>", text(word))).collect();
        let near = if near.is_empty() { String::new() } else { format!(" Did you mean {}?", near.join(" or ")) };
        let _ = writeln!(html, r#"<p class="unknown">Unknown word: <b>{}</b>.{near}</p>"#, text(&unknown.word));
    }
    why.reason.iter().for_each(|reason| _ = writeln!(html, r#"<p class="reason">Reason: {}</p>"#, text(reason)));
    for cure in &why.cures {
        let _ = writeln!(html, r#"<p class="cure">Cure: {}</p>"#, text(&cure.message));
    }
    if why.pieces.is_empty() {
        return html;
    }
    html += "<p class=\"facts\">The fewest pieces that hold together:</p>\n<div class=\"pieces\">\n";
    for piece in &why.pieces {
        let words = words.get(piece.start..piece.end).unwrap_or_default();
        // The piece of a tree has a label, and no types.
        let shown = match Picture::wired(words, &piece.types, &piece.links) {
            Ok(picture) => picture.figure(&Marks::default()),
            Err(_) => format!("<p><b>{}</b></p>", text(&words.join(" "))),
        };
        let leftover = text(&piece.leftover);
        let _ = writeln!(html, "<figure><div>{shown}</div><figcaption>⇒ <code>{leftover}</code></figcaption></figure>");
    }
    html + "</div>\n"
}
