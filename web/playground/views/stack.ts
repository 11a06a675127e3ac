/** A stack algorithm, a move at a time. */

import type { Pair, StackEngine, StackStep, StackTrace } from "../../src/index.js";
import { type Child, fill, html, options } from "../dom.js";
import { ENGINES } from "../state.js";
import { visible } from "../wording.js";
import type { Page } from "./page.js";
import { stepper } from "./stepper.js";
import { levels, simplesOf, simpleType, wires } from "./wires.js";

type Moment = Omit<StackStep, "action"> & Partial<StackStep>;

const START: Moment = { read: 0, stack: [], links: [] };

const LAZY = "Each simple type is contracted with the top of the stack if it can be, and is otherwise pushed.";

const METHODS: Record<StackEngine, string> = {
  lazy: `${LAZY} Lazy parsing never looks back, so a link that is made too early may cost it the parse.`,
  minpp: `${LAZY} But a critical type may need a partner that is already linked, so there MinPP looks back, and repairs its links.`,
  linpp: `${LAZY} But a critical type may need a partner that is already linked, so there LinPP looks back, and repairs its links. It looks only so far that its time stays linear.`,
};

const isAmong = (links: readonly Pair[], [left, right]: Pair): boolean =>
  links.some((other) => other[0] === left && other[1] === right);

/** `name` gives the simple type at a position, with its word. */
function narration(now: Moment, before: Moment, name: (position: number) => Child[]): Child[] {
  const list = (positions: number[]): Child[] => positions.flatMap((own, at) => [at > 0 && " and ", ...name(own)]);
  const read = list(Array.from({ length: now.read - before.read }, (_, at) => before.read + at));
  const partner = name(now.links.at(-1)?.[0] ?? 0);
  const freed = now.stack.filter((position) => !before.stack.includes(position));
  const verb = (word: string): Child => html("b", {}, word);
  switch (now.action) {
    case "push":
      return [verb("Push "), ...read, before.stack.length > 0 && ", which does not contract with the top", "."];
    case "contract":
      return [verb("Contract "), ...read, " with ", ...partner, " on top of the stack."];
    case "repair": {
      const outcome = freed.length > 0 ? [" That frees ", ...list(freed), ", which goes back on the stack."] : [];
      return [verb("Repair: "), ...read, " looks back, and takes ", ...partner, " from its link.", ...outcome];
    }
    default:
      return [
        "Simple types are read from left to right. The target's right adjoint comes last, so that all must link.",
      ];
  }
}

function verdict({ reached_target }: StackTrace, parse: number | undefined): string {
  if (reached_target) return " The stack is empty, so the sentence reduces to its target.";
  return ` The stack is not empty, so this algorithm finds no reduction${parse ? ", though the chart does" : ""}.`;
}

/** `parse` is the number of the parse whose types are read, if the sentence has one. */
export function stackView(trace: StackTrace, parse: number | undefined, page: Page): Child[] {
  const words = [...trace.words, "(target)"];
  const types = [...trace.types, trace.closing];
  const simples = types.flatMap((type, at) => simplesOf(type).map((simple) => ({ simple, word: trace.words[at] })));
  const name = (position: number): Child[] => {
    const { simple = "", word } = simples[position] ?? {};
    const owner = word === undefined ? "the target" : `“${visible(word)}”`;
    return [simpleType(simple), html("span", { className: "quiet" }, ` of ${owner}`)];
  };
  const moments = [START, ...trace.steps];
  const depth = Math.max(0, ...moments.map(({ links }) => Math.max(0, ...levels(links))));

  const story = html("p", { id: "summary", className: "story", ariaLive: "polite" });
  const figure = html("div", { className: "picture scroller", tabIndex: 0 });
  const pile = html("ol", { id: "stack", className: "stack", ariaLabel: "The stack, from its bottom" });
  const counter = html("h2", {});
  const show = (step: number): void => {
    const [now = START, before = START] = [moments[step], moments[step - 1]];
    const typeClass = (at: number): string =>
      [at >= now.read && "unread", at >= before.read && at < now.read && "read", now.stack.includes(at) && "stacked"]
        .filter(Boolean)
        .join(" ");
    const linkClass = (link: Pair): string => (isAmong(before.links, link) ? "" : "new");
    fill(counter, `Move ${step} of ${trace.steps.length}`);
    fill(story, narration(now, before, name), step === trace.steps.length && verdict(trace, parse));
    fill(figure, wires({ words, types, links: now.links, typeClass, linkClass, depth }));
    fill(
      pile,
      now.stack.map((position) => html("li", {}, name(position))),
    );
    const cursor = figure.querySelector<SVGGElement>(".read")?.getBBox().x ?? 0;
    figure.scrollLeft = cursor - figure.clientWidth / 2;
    page.change({ step });
  };
  const steps = stepper({ noun: "move", first: 0, last: trace.steps.length, at: page.state.step, plays: true, show });

  const engine = html("select", { id: "engine", ariaLabel: "Algorithm" }, options(ENGINES, page.state.engine));
  engine.onchange = (): void => page.change({ engine: ENGINES[engine.selectedIndex]?.[0], step: 0 });
  const source = parse ? `on the types of parse ${parse}` : "on each word's heaviest type, since there is no parse";
  return [
    html("div", { className: "row" }, counter, steps),
    html("p", { className: "quiet" }, engine, " ", source),
    figure,
    html("div", { className: "pile" }, html("h3", {}, "Stack"), pile),
    story,
    html("p", { className: "quiet key" }, METHODS[page.state.engine]),
  ];
}
