/** The notations that the editor takes, each with enough to begin writing in it. */

import type { GrammarFormat } from "../src/index.js";

export interface Notation {
  format: GrammarFormat;
  title: string;
  /** What is in backquotes is code. */
  rules: string;
  /** A whole grammar, under which "Ida hums" has a parse. */
  sample: string;
}

const lines = (...all: string[]): string => `${all.join("\n")}\n`;

export const NOTATIONS: readonly [Notation, ...Notation[]] = [
  {
    format: "pg",
    title: "Pregroups",
    rules:
      "A line gives words their types, with `|` between choices and weights in square brackets. `n.r` seeks an `n` to its left, and `n.l` one to its right. A sentence must reduce to the `%target`. With `%order`, one basic type may stand for another. Angle brackets after a type name its dependencies, and may be left out.",
    sample: lines(
      "%target s",
      "%order name <= n",
      "Ida, Max : name",
      "tunes : n",
      "old : n n.l",
      "hums : n.r s [0.7] | n.r s n.l [0.3]",
    ),
  },
  {
    format: "lambek",
    title: "Lambek calculus",
    rules:
      "A line gives words their categories, with `|` between choices. `a/b` seeks a `b` to its right, and `b\\a` one to its left. A weight in square brackets and a meaning after `=` may follow.",
    sample: lines("%target s", "Ida, Max : np", "hums : np\\s", "sees : (np\\s)/np = \\y x. sees x y"),
  },
  {
    format: "pcfg",
    title: "CFG, as in NLTK",
    rules:
      "Words are in quotes, and `|` stands between choices. Every choice has a weight in square brackets, or else none has. The first rule has the start symbol.",
    sample: lines("S -> NP VP [1.0]", "VP -> 'hums' [0.7] | 'sees' NP [0.3]", "NP -> 'Ida' [0.5] | 'Max' [0.5]"),
  },
  {
    format: "pmcfg",
    title: "LCFRS, as in rustomata",
    rules:
      "A symbol may cover several stretches of words, and a rule lists each in square brackets. `T x` is the word x. `Var i j` is stretch j of premise i, both counted from 0. The premises follow in round brackets, and a weight after `#`.",
    sample: lines(
      "initial: [S]",
      "S -> [[Var 0 0, Var 1 0]] (NP, VP)",
      "NP -> [[T Ida]] ()",
      "VP -> [[T hums]] () # 0.7",
    ),
  },
  {
    format: "gr",
    title: "CFG, weights first",
    rules:
      "A line has a weight, a left side and a right side. A symbol with no rule is a word. Weights are odds among the rules of one left side. The start symbol is `ROOT`.",
    sample: lines("1 ROOT NP VP", "3 VP hums", "1 VP sees NP", "1 NP Ida"),
  },
  {
    format: "jsgf",
    title: "JSGF",
    rules:
      "Rules have names in angle brackets, and each `public` one is a start. Square brackets hold what may be left out, `*` and `+` repeat, and weights stand between slashes.",
    sample: lines("#JSGF V1.0;", "grammar tunes;", "public <s> = <name> hums [softly];", "<name> = /3/ Ida | /1/ Max;"),
  },
  {
    format: "gbnf",
    title: "GBNF",
    rules:
      "It reads characters, spaces too, and starts from `root`. Text is in quotes, and a class of characters in square brackets. `*`, `+` and `?` repeat or leave out.",
    sample: lines('root ::= name " hums" "!"*', "name ::= [A-Z] [a-z]+"),
  },
];

/** A model has none, and is given the first. */
export function notationOf(format: GrammarFormat): Notation {
  return NOTATIONS.find((notation) => notation.format === format) ?? NOTATIONS[0];
}
