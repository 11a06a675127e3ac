/** The agenda, an item at a time. */

import type { AgendaTrace, Inference } from "../../src/index.js";
import { bar, type Child, fill, html } from "../dom.js";
import type { State } from "../state.js";
import { visible, weight } from "../wording.js";
import { type Moment, momentAt } from "./chart.js";
import type { Page } from "./page.js";
import { stepper } from "./stepper.js";

const MOST_ROWS = 40;

function key({ format }: State): string {
  if (format === "lambek") {
    return "In a Linked stretch, all atoms link among themselves. An Arc is a link and all under it. Items that look alike have different switch graphs, or differ in the entries that they have paid for.";
  }
  if (format === "pg" || format === "model") {
    return "Span(S, P): the end S of one word's type, the words between, and the beginning P of a later type all contract. An Arc is a span whose two ends are linked. Below(T, S) is a span and then a word that leaves S to link rightward. ε is no type at all.";
  }
  return "An item is a symbol and the words that it covers. Rules are taken two symbols at a time, and ⟨A B⟩ is such a part of a longer rule.";
}

function ending({ complete, best_first, items }: AgendaTrace): string {
  if (!complete) return " The run goes on, but is followed only this far.";
  if (!items.some(({ goal }) => goal)) return " The agenda is empty and no item is a goal, so there is no parse.";
  return best_first ? " Nothing that waits can do better, so the search ends." : " The agenda is empty.";
}

function limited(rows: number, row: (at: number) => HTMLElement): Child[] {
  const rest = rows > MOST_ROWS && html("li", { className: "quiet" }, `and ${rows - MOST_ROWS} more`);
  return [...Array.from({ length: Math.min(rows, MOST_ROWS) }, (_, at) => row(at)), rest];
}

/** Shows the items of one trace. */
class Items {
  readonly #trace: AgendaTrace;
  /** Whether an item's priority may differ from its weight. */
  readonly #hasBounds: boolean;

  constructor(trace: AgendaTrace) {
    this.#trace = trace;
    this.#hasBounds = trace.best_first && trace.items.some(({ log_estimate }) => log_estimate);
  }

  /** The names of the columns of a list. */
  header(): Child[] {
    const names = this.#hasBounds ? ["weight", "priority"] : this.#trace.best_first ? ["weight"] : [];
    return names.map((name) => html("span", { className: "weight" }, name));
  }

  name(item: number): HTMLElement {
    const { label = "", spans = [], goal } = this.#trace.items[item] ?? {};
    const places = html("span", { className: "quiet" }, spans.map((span) => span.join("–")).join(", "));
    const flag = goal && html("span", { className: "tag goal" }, "goal");
    return html("span", { className: "item" }, html("code", {}, visible(label)), " ", places, flag);
  }

  list(items: readonly number[], moment: Moment, marked: ReadonlySet<number | null>): Child[] {
    const length = Math.max(this.#trace.words.length, 1);
    return limited(items.length, (at) => {
      const item = items[at] ?? 0;
      const covered = (this.#trace.items[item]?.spans ?? []).map(
        ([start, end]) => [start / length, end / length] as const,
      );
      const ln = moment.logWeights.get(item) ?? 0;
      const logs = this.#hasBounds ? [ln, ln + (this.#trace.items[item]?.log_estimate ?? 0)] : [ln];
      const weights = logs.map((own) => html("span", { className: "weight" }, this.#weight(own)));
      return html("li", { className: marked.has(item) ? "changed" : "" }, this.name(item), bar(...covered), weights);
    });
  }

  inference({ conclusion, premises, rule, log_weight }: Inference, effect: string): HTMLElement {
    const from = premises.flatMap((premise, at) => [at > 0 && " + ", this.name(premise)]);
    const notes = [visible(rule), this.#weight(log_weight)].filter(Boolean).join(" · ");
    const tag = html("span", { className: `tag ${effect}` }, effect);
    return html("li", {}, from, " ⊢ ", this.name(conclusion), tag, " ", html("span", { className: "quiet" }, notes));
  }

  /** The words between their positions, with those of `item` marked. */
  ruler(item: number | null): Child[] {
    const [{ words }, spans] = [this.#trace, item === null ? [] : (this.#trace.items[item]?.spans ?? [])];
    const word = (text: string, at: number): Child[] => {
      const isCovered = spans.some(([start, end]) => start <= at && at < end);
      return [html(isCovered ? "mark" : "span", {}, visible(text) || "·"), html("small", {}, `${at + 1}`)];
    };
    return [html("small", {}, "0"), ...words.flatMap(word)];
  }

  /** In the order of discovery, an item's weight is not known until the end. */
  #weight(ln: number): string {
    return this.#trace.best_first ? weight(ln) : "";
  }
}

export function agendaView(trace: AgendaTrace, page: Page): Child[] {
  const [items, last] = [new Items(trace), Math.max(trace.steps.length - 1, 0)];
  const [counter, ruler] = [html("h2", {}), html("p", { className: "ruler" })];
  const story = html("p", { id: "summary", className: "story", ariaLive: "polite" });
  const inferred = html("ul", { className: "inferences", tabIndex: 0, ariaLabel: "Inferences" });
  const [agenda, chart] = [html("section", { id: "agenda" }), html("section", { id: "chart" })];
  const column = (section: HTMLElement, title: string, all: number[], rows: Child[]): void => {
    const head = html("div", { className: "head" }, html("h3", {}, `${title}: ${all.length}`), items.header());
    fill(section, head, html("ol", { className: "items", tabIndex: 0, ariaLabel: title }, rows));
  };

  const show = (step: number): void => {
    const [moment, { finished = null, inferences = [] }] = [momentAt(trace, step), trace.steps[step] ?? {}];
    const taken = finished === null ? ["The axioms enter the agenda."] : ["Finish ", items.name(finished), "."];
    const isBarren = inferences.length === 0 && finished !== null && !trace.items[finished]?.goal;
    fill(counter, `Step ${step} of ${last}`);
    fill(ruler, items.ruler(finished));
    fill(story, taken, isBarren && " Nothing follows from it yet.", step === last && ending(trace));
    const inference = (at: number): HTMLElement =>
      items.inference(inferences[at] as Inference, moment.effects[at] ?? "");
    fill(inferred, limited(inferences.length, inference));
    const changed = inferences.filter((_, at) => moment.effects[at] !== "known").map(({ conclusion }) => conclusion);
    column(agenda, "On the agenda", moment.agenda, items.list(moment.agenda, moment, new Set(changed)));
    column(chart, "In the chart", moment.chart, items.list(moment.chart, moment, new Set([finished])));
    page.change({ step });
  };
  const steps = stepper({ noun: "step", first: 0, last, at: page.state.step, plays: true, show });

  const order = trace.best_first
    ? "Each step moves the best item from the agenda to the chart, and puts on the agenda what follows from it (Knuth's order, or A*). The line under an item shows which words it covers. Its priority is its weight, times a bound on the rest of the sentence."
    : "There is no bound here that would let the best item go first, so items are finished in the order of their discovery.";
  return [
    html("div", { className: "row" }, counter, steps),
    ruler,
    story,
    inferred,
    html("div", { className: "columns" }, agenda, chart),
    ...[order, key(page.state)].map((text) => html("p", { className: "quiet key" }, text)),
  ];
}
