/** What a caller gives. Options are the command's flags, in camel case. */

import type { Parse } from "./records.js";

export type GrammarFormat =
  "pg" | "lambek" | "cfg" | "pcfg" | "pmcfg" | "mcfg" | "gr" | "jsgf" | "gram" | "gbnf" | "rules" | "model";

/**
 * A built-in model, a grammar's text, a file's bytes, or where to fetch a file. In Node, `url` may be a path. With no
 * `format`, a file's extension or the text shows it. `lexicon` is the text of disco-dop's second file.
 */
export type Source =
  | "english"
  | "english-small"
  | (({ text: string } | { bytes: Uint8Array | ArrayBuffer } | { url: string | URL }) & {
      format?: GrammarFormat;
      lexicon?: string;
    });

/** Text, words that are taken exactly as they are, or a word lattice. */
export type Sentence = string | readonly string[] | Lattice;

export interface Lattice {
  id?: number | string;
  /** `""` reads no word, and a weight that is left out is 1. */
  arcs: readonly (readonly [from: number, to: number, word: string, weight?: number])[];
  start?: number;
  final: readonly (number | readonly [state: number, weight: number])[];
  /** Whether weights are logarithms. */
  log?: boolean;
}

export type StackEngine = "linpp" | "minpp" | "lazy";
export type Engine = "auto" | "agenda" | "sweep" | "earley" | "composition" | "shift-reduce" | StackEngine;

/** Changes to a grammar. Given to `load` they last, and given to a method they hold for that call. */
export interface GrammarOptions {
  /** What a sentence must reduce to, in place of the grammar's own target. */
  target?: string;
  /** The text of a pregroup dictionary. Its words get exactly its types, and a model types the rest. */
  override?: string;
  /** A model offers each word this many of its likeliest types, in place of its own few. */
  typesPerWord?: number;
  /** Admit empty antecedents in the Lambek calculus. */
  allowEmpty?: boolean;
  /** Let an unknown word stand wherever the rarest words of a CFG or LCFRS do. */
  guessUnknown?: boolean;
}

export interface LoadOptions extends GrammarOptions {
  /** Ends a download. */
  signal?: AbortSignal;
  /** Hears of a download as it goes. */
  onProgress?: (bytes: number) => void;
}

/** What every method takes. Past either part of the budget, it throws a `LimitError`. */
export interface CallOptions extends GrammarOptions {
  /** In bytes, for the chart and the answer together: 1 GiB by default, and at most 2 GiB. */
  maxMemory?: number;
  /** In seconds; none by default. */
  timeout?: number;
}

export interface TextOptions extends CallOptions {
  /** Split text at white space only, and take words exactly as they are. */
  tokenized?: boolean;
}

/** Give one of `k`, `all` and `sample`. */
export interface ListingOptions {
  /** List this many, best first; 0 lists none. */
  k?: number;
  /** List every one, best first. */
  all?: boolean;
  /** List this many, drawn independently in proportion to their weights. */
  sample?: number;
  /** Of `sample`; 0 by default. */
  seed?: number;
}

/** By default the best parse is listed, and nothing else is computed. */
export interface ParseOptions extends TextOptions, ListingOptions {
  /** Count the parses, exactly. */
  count?: boolean;
  /** Sum their weights, and give each its probability. */
  inside?: boolean;
  /** Their entropy, in nats. */
  entropy?: boolean;
  /** The probability of each type and link, or of each labelled span. */
  marginals?: boolean;
  /** As `marginals`, without the links and spans that are under this. */
  minMarginal?: number;
  /** Give each pregroup parse its dependencies, and draw them above the words in a picture. */
  dependencies?: boolean;
  /** List only parses whose dependencies differ. */
  distinct?: boolean;
  /** Say where each word stands in the text. */
  offsets?: boolean;
  /** Force an engine. */
  engine?: Engine;
}

export interface PictureOptions extends ParseOptions {
  /** Scale down TikZ that is wider than this length, such as `12cm` or `\linewidth`. */
  tikzWidth?: string;
  /** Set types in TikZ as they are written, with no Greek letters or subscripts. */
  tikzVerbatim?: boolean;
  /** A line under the words in TikZ, with an item for each word, or `_` for none. */
  gloss?: string;
}

export interface DrawOptions extends PictureOptions {
  /** `svg` by default. */
  format?: "svg" | "tikz" | "text" | "html" | "dot" | "conllu";
}

export interface NextOptions extends TextOptions {
  /** List only this many of the heaviest words. */
  k?: number;
}

/** By default the ten best sentences are listed. */
export interface GenerateOptions extends CallOptions, ListingOptions {
  /** The most words of a sentence, or under GBNF its characters. */
  maxWords: number;
}

export interface StackOptions extends TextOptions {
  /** `linpp` by default. */
  engine?: StackEngine;
  /** Run on the types of this parse, in place of each word's heaviest. */
  parse?: Parse;
}
