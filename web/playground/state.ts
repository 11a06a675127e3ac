/** All that a link holds. It is in the fragment, which no server sees. */

import type { GrammarFormat, StackEngine } from "../src/index.js";
import { EXAMPLES, type Example } from "./examples.js";
import { NOTATIONS } from "./notations.js";

export const VIEWS = ["parses", "stack", "agenda", "words"] as const;
export type View = (typeof VIEWS)[number];

export const ENGINES: readonly (readonly [StackEngine, string])[] = [
  ["linpp", "LinPP"],
  ["minpp", "MinPP"],
  ["lazy", "Lazy parsing"],
];

export interface State {
  example: Example;
  /** The grammar as it stands in the editor. */
  text: string;
  format: GrammarFormat;
  sentence: string;
  view: View;
  /** From 1. */
  parse: number;
  /** Of the stack or the agenda, from 0. */
  step: number;
  engine: StackEngine;
  /** Whether dependencies are drawn. */
  arcs: boolean;
}

/** A link cannot make the page list more. */
export const MOST_PARSES = 1000;

export function initial(example: Example): State {
  const { text, format, sentences } = example;
  const arcs = format === "model";
  return { example, text, format, sentence: sentences[0], view: "parses", parse: 1, step: 0, engine: "linpp", arcs };
}

/** The views that a format has. */
export function viewsOf(format: GrammarFormat): readonly View[] {
  if (format === "pg") return VIEWS;
  if (format === "model") return ["parses", "stack", "agenda"];
  return format === "lambek" ? ["parses", "agenda"] : ["parses", "agenda", "words"];
}

/** The state with no view that its format lacks. */
export function settled(state: State): State {
  return viewsOf(state.format).includes(state.view) ? state : { ...state, view: "parses" };
}

/** It leaves out what the example gives, but for the sentence. */
export function toFragment(state: State): string {
  const [fields, plain] = [new URLSearchParams({ grammar: state.example.id }), initial(state.example)];
  fields.set("sentence", state.sentence);
  for (const key of ["view", "parse", "step", "engine", "arcs", "format", "text"] as const) {
    if (state[key] !== plain[key]) fields.set(key, String(state[key]));
  }
  return `#${fields}`;
}

/** Anyone may have written it, so what makes no sense is passed over. */
export function fromFragment(fragment: string): State {
  const fields = new URLSearchParams(fragment.replace(/^#/, ""));
  const plain = initial(EXAMPLES.find(({ id }) => id === fields.get("grammar")) ?? EXAMPLES[0]);
  const oneOf = <T>(key: string, choices: readonly T[]): T | undefined =>
    choices.find((choice) => String(choice) === fields.get(key));
  const whole = (key: string): number => Number(/^\d{1,9}$/.exec(fields.get(key) ?? "")?.[0] ?? 0);
  const [formats, engines] = [NOTATIONS.map(({ format }) => format), ENGINES.map(([engine]) => engine)];
  const edited = { text: fields.get("text") ?? plain.text, format: oneOf("format", formats) ?? plain.format };
  return settled({
    ...plain,
    ...(plain.format === "model" ? {} : edited),
    sentence: fields.get("sentence") ?? plain.sentence,
    view: oneOf("view", VIEWS) ?? plain.view,
    parse: Math.min(Math.max(whole("parse"), 1), MOST_PARSES),
    step: whole("step"),
    engine: oneOf("engine", engines) ?? plain.engine,
    arcs: oneOf("arcs", [true, false]) ?? plain.arcs,
  });
}
