/** The command's JSON records. Positions count from 0, and a span leaves out its end. */

import type { Engine } from "./options.js";

export type Pair = [number, number];

/** A natural logarithm: `null` for a weight of 0, and `"inf"` where a sum diverges. */
export type Log = number | null | "inf";

/** A doubt about input that was read all the same. */
export interface Warning {
  kind: string;
  message: string;
  /** In a grammar, from 1. */
  line?: number;
}

/** The answer for one sentence. What was not asked for is absent. */
export interface Result {
  /** 1, or a lattice's own. */
  id: number | string;
  /** A lattice has none, and each of its parses has its own. */
  words?: string[];
  /** Where each word stands in the text, in code points. */
  offsets?: Pair[];
  warnings?: Warning[];
  accepted: boolean;
  engine: Engine;
  /** In decimal, or `"inf"`. */
  count?: string;
  log_inside?: Log;
  entropy?: number | null;
  marginals?: Marginals | null;
  /** With no parse. */
  why?: Why;
  /** With a forced stack engine. */
  reduction?: { types: string[]; links: Pair[]; irreducible: string };
  /** With the engine `composition`: the types of each span. */
  table?: [start: number, end: number, types: string[]][];
  parses: Parse[];
}

/** Pregroups have `types`, `links` and `target`; CFG and LCFRS a `tree`; Lambek those three, `term` and `spans`. */
export interface Parse {
  /** Its own words: in a lattice, or under a dictionary with schemas. */
  words?: string[];
  /** Its path through a lattice. */
  arcs?: number[];
  log_weight: number;
  /** Its share of the summed weight: with `inside`, or under a model. */
  probability?: number;
  types?: string[];
  /** Positions in the types laid end to end. */
  links?: Pair[];
  target?: string;
  tree?: string;
  term?: string;
  /** The written words that each type covers. */
  spans?: Pair[];
  /** For each word, the lines of the dictionary that its entry comes from. */
  origins?: { line: number; metarules: number[] }[][];
  dependencies?: Dependencies;
}

export interface Dependencies {
  /** `null` for the root. */
  heads: (number | null)[];
  relations: string[];
  /** Arcs beyond the tree. */
  further: [head: number, dependent: number, relation: string][];
  overlinks: string[];
  /** Word classes, if a model knows them. */
  classes?: string[];
}

export interface Marginals {
  types?: [type: string, probability: number][][];
  links?: [left: number, right: number, expected: number][];
  spans?: [label: string, spans: Pair[], expected: number][];
  silent?: [gap: number, name: string, type: string, probability: number][];
  arcs?: number[];
}

/** What keeps a sentence from a parse. */
export interface Why {
  unknown: { position: number; word: string; suggestions: string[] }[];
  /** The fewest that parse. */
  pieces: { start: number; end: number; leftover: string; types: string[]; links: Pair[] }[];
  /** Lambek. */
  reason?: string;
  /** Pregroups: changes to the grammar, each of which gives a parse. */
  cures?: Cure[];
}

export interface Cure {
  kind: "name" | "adjoint" | "order" | "target" | "type";
  message: string;
  word: string | null;
  position: number | null;
  line: number | null;
  old: string | null;
  new: string;
}

/** What can follow a prefix. */
export interface Continuation {
  id: number;
  words: string[];
  /** Of all sentences that begin so. */
  log_prefix: Log;
  /** Of the prefix as a whole sentence. */
  log_inside: Log;
  /** The heaviest first, each with the log weight of the longer prefix. */
  next: [word: string, log_prefix: Log][];
  log_unknown?: Log;
  /** If no sentence begins so. */
  why?: Why;
}

/** A sentence that was generated, with its parse. */
export interface Generated extends Parse {
  id: number;
  words: string[];
}

/** One parse, drawn. */
export interface Picture {
  /** A standalone document. */
  svg: string;
  /** A `tikzpicture`. */
  tikz: string;
  /** For a terminal. */
  text: string;
}
