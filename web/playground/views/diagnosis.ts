/** Why a sentence has no parse. */

import type { Why } from "../../src/index.js";
import { type Child, html } from "../dom.js";
import { sentence, visible } from "../wording.js";
import type { Page } from "./page.js";
import { wires } from "./wires.js";

/** A text with more is not just a slip away from a parse. */
const MOST_SHOWN = 50;

function unknownWord({ word, suggestions }: Why["unknown"][number]): HTMLElement {
  const near = suggestions.flatMap((other, at) => [at ? " or " : " Did you mean ", html("code", {}, visible(other))]);
  return html("li", {}, "The grammar lacks ", html("code", {}, visible(word)), ".", near, near.length > 0 && "?");
}

function piece({ start, end, leftover, types, links }: Why["pieces"][number], all: readonly string[]): HTMLElement {
  const words = all.slice(start, end);
  const body = types.length ? wires({ words, types, links }) : html("b", {}, words.map(visible).join(" "));
  return html("figure", { className: "piece" }, body, html("figcaption", {}, "⇒ ", html("code", {}, leftover)));
}

export function diagnosis(why: Why, words: readonly string[], page: Page): Child[] {
  const causes = [
    ...why.unknown.slice(0, MOST_SHOWN).map(unknownWord),
    why.reason && html("li", {}, sentence(why.reason)),
  ];
  const cures = (why.cures ?? []).map(({ message, line }) =>
    html("li", {}, sentence(message), " ", line ? page.lineLink(line) : undefined),
  );
  const pieces = why.pieces.slice(0, MOST_SHOWN).map((own) => piece(own, words));
  const more = why.pieces.length > MOST_SHOWN && `and ${why.pieces.length - MOST_SHOWN} more`;
  return [
    causes.some(Boolean) && html("ul", { className: "causes" }, causes),
    pieces.length > 0 && html("h3", {}, "The fewest pieces that hold together"),
    pieces.length > 0 && html("div", { className: "pieces" }, pieces, more),
    cures.length > 0 && html("h3", {}, "Changes to the grammar, each of which gives a parse"),
    cures.length > 0 && html("ul", { className: "causes" }, cures),
  ];
}
