/** The parses of a sentence, one at a time. */

import type { Parse, Picture, Result } from "../../src/index.js";
import { bar, button, type Child, checkbox, fill, html, save } from "../dom.js";
import { MOST_PARSES } from "../state.js";
import { count, notice, percent, weight } from "../wording.js";
import { dependencyTable } from "./dependencies.js";
import { diagnosis } from "./diagnosis.js";
import { Figure } from "./figure.js";
import { legend } from "./legend.js";
import type { Page } from "./page.js";
import { stepper } from "./stepper.js";

const BATCH = 20;

/** How many to list, so that there is one beyond parse number `wanted` to step to. */
export function listed(wanted: number): number {
  return Math.min(BATCH * Math.floor(wanted / BATCH + 1), MOST_PARSES);
}

function heading(number: number, result: Result): string {
  const total = result.count ?? (result.parses.length < listed(number) ? String(result.parses.length) : undefined);
  if (total === "1") return "The only parse";
  return total ? `Parse ${number} of ${count(total)}` : `Parse ${number}`;
}

function size({ probability, log_weight }: Parse, showsWeight: boolean): Child[] {
  const own = html("span", { className: "quiet" }, `weight ${weight(log_weight)}`);
  if (probability === undefined) return [own];
  return [
    bar([0, probability]),
    html("span", {}, "probability ", html("b", {}, percent(probability))),
    showsWeight && own,
  ];
}

export function parsesView(result: Result, pictures: readonly Picture[], page: Page): Child[] {
  const [words, best] = [result.words ?? [], result.parses[0]];
  const warnings = (result.warnings ?? []).map(({ message }) => notice("warning", message));
  const saveJson = button("save-json", "JSON", () => save("parse.json", "application/json", JSON.stringify(result)));
  const saves = (...buttons: HTMLElement[]): HTMLElement =>
    html("div", { className: "saves", role: "group", ariaLabel: "Save" }, "Save", buttons);
  if (!best) {
    const title = html("div", { className: "row" }, html("h2", { id: "summary" }, "No parse"), saves(saveJson));
    return [title, ...warnings, ...(result.why ? diagnosis(result.why, words, page) : [])];
  }

  const summary = html("div", { id: "summary", className: "summary", ariaLive: "polite" });
  const figure = new Figure();
  const details = html("div", {});
  let shown = pictures[0];
  const show = (number: number): void => {
    const parse = result.parses[number - 1] ?? best;
    shown = pictures[number - 1];
    fill(summary, html("h2", {}, heading(number, result)), size(parse, page.state.format !== "model"));
    if (shown) figure.show(shown, parse);
    const meaning = parse.term && html("p", { className: "term" }, "Meaning: ", html("code", {}, parse.term));
    fill(details, meaning, dependencyTable(parse, best, words));
    page.change({ parse: number });
  };
  const steps = stepper({ noun: "parse", first: 1, last: pictures.length, at: page.state.parse, plays: false, show });

  const hasArcs = page.state.format === "pg" || page.state.format === "model";
  const arcs = hasArcs && checkbox("arcs", "Dependencies", page.state.arcs, (arcs) => page.change({ arcs }));
  const saveSvg = button("save-svg", "SVG", () => save("parse.svg", "image/svg+xml", shown?.svg ?? ""));
  const saveTikz = button("save-tikz", "TikZ", () => save("parse.tex", "application/x-tex", shown?.tikz ?? ""));
  const choices = html("div", {}, arcs, figure.control);
  const tools = html("div", { className: "row" }, choices, saves(saveSvg, saveTikz, saveJson));
  const title = html("div", { className: "row" }, summary, steps);
  return [title, ...warnings, figure.element, tools, legend(page.state.format), details];
}
