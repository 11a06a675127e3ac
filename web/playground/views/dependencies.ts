/** Who does what to whom in one parse, as a table. */

import type { Parse } from "../../src/index.js";
import { html } from "../dom.js";
import { visible } from "../wording.js";

/** A word whose arcs differ from those in the `best` parse is marked. */
export function dependencyTable(parse: Parse, best: Parse, written: readonly string[]): HTMLElement | undefined {
  if (!parse.dependencies) return undefined;
  const rows = (own: Parse): string[][] => {
    const words = (own.words ?? written).map(visible);
    const name = (at: number | null | undefined): string => (typeof at === "number" ? `${words[at]} (${at + 1})` : "");
    const { heads, relations, further } = own.dependencies ?? { heads: [], relations: [], further: [] };
    return words.map((word, at) => {
      const others = further.filter((arc) => arc[1] === at).map(([head, , relation]) => `${relation} of ${name(head)}`);
      return [`${at + 1}`, word, relations[at] ?? "", name(heads[at]), own.types?.[at] ?? "", others.join(", ")];
    });
  };
  const [own, usual] = [rows(parse), rows(best)];
  const hasFurther = parse.dependencies.further.length > 0;
  const cells = (tag: "th" | "td", texts: string[]): HTMLElement[] =>
    texts.slice(0, hasFurther ? undefined : -1).map((text) => html(tag, {}, text));
  const arcs = (row: string[] = []): string => JSON.stringify([row[2], row[3], row[5]]);
  const isChanged = own.map((row, at) => arcs(row) !== arcs(usual[at]));
  const body = own.map((row, at) => html("tr", { className: isChanged[at] ? "changed" : "" }, cells("td", row)));
  const head = html("thead", {}, html("tr", {}, cells("th", ["#", "Word", "Relation", "Head", "Type", "Also"])));
  const difference = isChanged.includes(true)
    ? "Marked rows have other dependencies than in the best parse."
    : "The dependencies are those of the best parse. Only the wires differ.";
  const key = parse !== best && html("caption", {}, difference);
  return html("div", { className: "scroller", tabIndex: 0 }, html("table", {}, key, head, html("tbody", {}, body)));
}
