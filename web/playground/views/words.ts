/** The words that can come next, and sentences drawn from the grammar. */

import type { Continuation, Generated, Log } from "../../src/index.js";
import { bar, button, type Child, html } from "../dom.js";
import type { Failure } from "../messages.js";
import { notice, percent, visible } from "../wording.js";
import { diagnosis } from "./diagnosis.js";
import type { Page } from "./page.js";

const MOST_WORDS = 60;

function nextWords({ words, next, log_prefix, log_inside, why }: Continuation, page: Page, space: string): Child[] {
  if (why) return [html("p", {}, "No sentence begins so."), ...diagnosis(why, words, page)];
  // Where the weights of all sentences sum to infinity, there are no probabilities.
  const share = (ln: Log): Child[] => {
    if (typeof ln !== "number" || typeof log_prefix !== "number") return [];
    const probability = Math.min(Math.exp(ln - log_prefix), 1);
    return [bar([0, probability]), html("span", { className: "quiet" }, percent(probability))];
  };
  const before = space ? page.state.sentence.trimEnd() : page.state.sentence;
  const add = (word: string): void => page.change({ sentence: before ? before + space + word : word });
  // Among characters, a longer entry is a class of them.
  const choice = (word: string, at: number): HTMLElement =>
    !space && [...word].length > 1 ? html("code", {}, word) : button(`next-${at}`, visible(word), () => add(word));
  const rows = next.slice(0, MOST_WORDS).map(([word, ln], at) => html("li", {}, choice(word, at), share(ln)));
  const end = log_inside !== null && html("li", {}, html("em", {}, "the end"), share(log_inside));
  const more = next.length > MOST_WORDS && html("li", { className: "quiet" }, `and ${next.length - MOST_WORDS} more`);
  return [html("ul", { id: "next", className: "next" }, end, rows, more)];
}

function samples(generated: readonly Generated[], page: Page, space: string): HTMLElement {
  const row = ({ words, spans }: Generated, at: number): HTMLElement => {
    // A silent word covers no written one.
    const sentence = words.filter((_, word) => spans?.[word]?.[0] !== spans?.[word]?.[1] || !spans).join(space);
    const link = button(`sample-${at}`, visible(sentence), () => page.change({ sentence, view: "parses" }));
    link.className = "link";
    return html("li", {}, link);
  };
  if (generated.length === 0) return html("p", {}, "The grammar has no sentence that short.");
  return html("ul", { id: "samples", className: "samples" }, generated.map(row));
}

export function wordsView(
  next: Continuation | Failure | undefined,
  generated: Generated[] | Failure,
  page: Page,
): Child[] {
  const [space, unit] = page.state.format === "gbnf" ? ["", "characters"] : [" ", "words"];
  const resample = (changes: Partial<Page["sampling"]>): void => {
    page.sampling = { ...page.sampling, ...changes };
    page.change({});
  };
  const length = html("input", { id: "length", type: "number", min: "1", max: "60", required: true });
  length.valueAsNumber = page.sampling.maxWords;
  length.onchange = (): void => {
    if (length.reportValidity()) resample({ maxWords: length.valueAsNumber });
  };
  const again = button("again", "Draw again", () => resample({ seed: page.sampling.seed + 1 }));
  const clear = button("clear", "Start afresh", () => page.change({ sentence: "" }));

  const following =
    next &&
    html(
      "section",
      {},
      html("div", { className: "row" }, html("h2", { id: "summary" }, "What can come next"), clear),
      "view" in next ? notice("error", next.message) : nextWords(next, page, space),
    );
  const drawn = html(
    "section",
    {},
    html("div", { className: "row" }, html("h2", {}, "Random sentences"), again),
    html("label", { className: "quiet" }, "Of at most ", length, ` ${unit}`),
    "view" in generated ? notice("error", generated.message) : samples(generated, page, space),
  );
  return [html("div", { className: "columns" }, following, drawn)];
}
