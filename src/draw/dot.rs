//! Forests for Graphviz.

use std::fmt::Write;

use super::visible;
use crate::forest::Forest;

/// A forest as a DOT graph: a dot for each node, and a box with `label(rule)` for each edge.
/// Goals are ringed, and premises stand in order from the left.
pub fn dot<R>(forest: &Forest<R>, label: impl Fn(&R) -> String) -> String {
    let mut text =
        String::from("digraph forest {\n  ordering=out;\n  node [shape=point, width=0.1];\n  edge [arrowsize=0.5];\n");
    for goal in forest.goals() {
        let _ = writeln!(text, "  n{goal} [peripheries=2];");
    }
    for (index, (head, rule, premises)) in forest.edges().enumerate() {
        // Graphviz reads entities and backslashes even in a quoted label.
        let label = rule.map_or(String::new(), |rule| {
            visible(&label(rule)).replace('&', "&amp;").replace('\\', "\\\\").replace('"', "\\\"")
        });
        let _ = write!(text, "  e{index} [shape=box, height=0.1, label=\"{label}\"]; n{head} -> e{index};");
        premises.for_each(|premise| _ = write!(text, " e{index} -> n{premise};"));
        text.push('\n');
    }
    text + "}\n"
}
