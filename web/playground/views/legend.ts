/** How to read a parse, for someone who has never seen one. */

import type { GrammarFormat } from "../../src/index.js";
import { html } from "../dom.js";
import { sentence } from "../wording.js";

const WIRES = [
  "Under each word is its type. `nʳ` (typed `n.r`) seeks an `n` to its left, and `nˡ` (typed `n.l`) one to its right. `1` is the empty type.",
  "A wire below joins a type to the one that it seeks, and the two cancel. Wires never cross. The one that hangs free is what the sentence is.",
  "Arrows above the words are dependencies, from a head to the word that depends on it. A dashed one is a further role, such as a shared subject. Small arcs just above a type join those of its parts that carry the same thing.",
];
const ENGLISH =
  "`n` is a noun phrase, `p` a prepositional one, and `s` a sentence. The relations are those of Universal Dependencies: `nsubj` is a subject, `obj` an object, `det` a determiner, `case` a preposition, and `obl` and `nmod` are phrases on a verb and on a noun.";
const NET = [
  "Under each word is its category. `a/b` seeks a `b` to its right, and `b\\a` one to its left. The goal stands last, under `⇒`.",
  "This is a proof net. Each category unfolds into atoms, which are given (`•`) or sought (`°`). A wire joins one of each, and wires never cross.",
];
const TREE = ["Each node of the tree is a symbol, and its children are the right side of one of its rules."];
const WEIGHTS =
  "A parse's weight is the product of the weights that it uses. Its probability is its share of the weight of all parses.";
const GUESSES =
  "A probability is the model's belief in this parse, beside the others. The model finds a parse for any text, grammatical or not.";

function paragraphs(format: GrammarFormat): string[] {
  if (format === "model") return [...WIRES, ENGLISH, GUESSES];
  return [...(format === "pg" ? WIRES : format === "lambek" ? NET : TREE), WEIGHTS];
}

/** It lasts from one sentence to the next. */
let isOpen = false;

export function legend(format: GrammarFormat): HTMLElement {
  const body = paragraphs(format).map((text) => html("p", {}, sentence(text)));
  const details = html("details", { open: isOpen }, html("summary", { id: "legend" }, "How to read this"), body);
  details.ontoggle = (): void => {
    isOpen = details.open;
  };
  return details;
}
