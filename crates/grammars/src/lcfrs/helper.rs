//! Symbols that a reader makes for the parts of a rule, such as JSGF's `[please]`. Results do not show them.
//!
//! A helper is known by its name alone, so it is still one in a saved grammar and in a reduct.

use super::{Child, Node, Rule, Symbol};

const MARK: &str = "(part ";

/// A symbol on the right side of a context-free rule.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Part {
    Word(String),
    Nonterminal(String),
}

/// A context-free rule of weight 1.
pub(super) fn rule(lhs: &str, parts: &[Part]) -> Rule {
    let (mut premises, mut symbols) = (Vec::new(), Vec::new());
    for part in parts {
        match part {
            Part::Word(word) => symbols.push(Symbol::word(word)),
            Part::Nonterminal(name) => {
                symbols.push(Symbol::Variable(premises.len(), 0));
                premises.push(name.as_str());
            }
        }
    }
    Rule::new(lhs, &premises, vec![symbols])
}

/// The name of a helper in the rule for `owner`.
pub(super) fn name(owner: &str, number: usize) -> String {
    format!("{MARK}{number} of {owner})")
}

pub(super) fn is_helper(label: &str) -> bool {
    label.starts_with(MARK) && owner(label).is_some()
}

/// The nonterminal in whose rule a helper stands.
pub(super) fn owner(label: &str) -> Option<&str> {
    let (number, rest) = label.strip_prefix(MARK)?.split_once(" of ")?;
    number.parse::<usize>().ok().and(rest.rsplit_once(')')).map(|(owner, _)| owner)
}

/// The nodes of a tree, with each helper below the root replaced by its children.
pub(super) fn splice(nodes: Vec<Node>) -> Vec<Node> {
    if !nodes.iter().any(|node| is_helper(&node.label)) {
        return nodes;
    }
    let (root, mut kept) = (nodes.len() - 1, Vec::new());
    let mut stand_ins: Vec<Vec<Child>> = Vec::new();
    for (index, Node { label, children: own }) in nodes.into_iter().enumerate() {
        let mut children = Vec::new();
        for child in own {
            match child {
                // A list grows at its right end, so this keeps the whole linear.
                Child::Node(below) if children.is_empty() => children = std::mem::take(&mut stand_ins[below]),
                Child::Node(below) => children.append(&mut stand_ins[below]),
                word => children.push(word),
            }
        }
        if index < root && is_helper(&label) {
            stand_ins.push(children);
        } else {
            stand_ins.push(vec![Child::Node(kept.len())]);
            kept.push(Node { label, children });
        }
    }
    kept
}
