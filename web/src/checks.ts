/** Checks of what a caller gives, since plain JavaScript has no compiler to make them. */

import { InputError } from "./errors.js";
import type * as Options from "./options.js";

/** What a value must be, in words, and the test of it. */
type Check = readonly [expected: string, test: (value: unknown) => boolean];
type Checks<T> = { readonly [Name in keyof T]-?: Check };

export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

export const isStrings = (value: unknown): value is string[] =>
  Array.isArray(value) && Array.from(value).every((word) => typeof word === "string");

const whole = (least: number): Check => [
  `a whole number of at least ${least}`,
  (value) => Number.isSafeInteger(value) && Number(value) >= least,
];
const oneOf = (...names: string[]): Check => [
  `one of ${names.join(", ")}`,
  (value) => names.some((name) => name === value),
];
const positive = (unit: string): Check => [
  `a positive number of ${unit}`,
  (value) => typeof value === "number" && value > 0,
];
const FLAG: Check = ["true or false", (value) => typeof value === "boolean"];
const TEXT: Check = ["a string", (value) => typeof value === "string"];
const STACK_ENGINES = ["linpp", "minpp", "lazy"];

export const FORMATS = ["pg", "lambek", "cfg", "pcfg", "pmcfg", "mcfg", "gr", "jsgf", "gram", "gbnf", "rules", "model"];

export const SOURCE = {
  text: TEXT,
  bytes: ["a Uint8Array or an ArrayBuffer", (value) => value instanceof Uint8Array || value instanceof ArrayBuffer],
  url: ["a string or a URL", (value) => typeof value === "string" || value instanceof URL],
  format: oneOf(...FORMATS),
  lexicon: TEXT,
} satisfies Record<string, Check>;

const GRAMMAR: Checks<Options.GrammarOptions> = {
  target: TEXT,
  override: TEXT,
  typesPerWord: whole(1),
  allowEmpty: FLAG,
  guessUnknown: FLAG,
};
const CALL: Checks<Options.CallOptions> = { maxMemory: positive("bytes"), timeout: positive("seconds"), ...GRAMMAR };
const LISTING: Checks<Options.ListingOptions> = { k: whole(0), all: FLAG, sample: whole(0), seed: whole(0) };

export const LOAD: Checks<Options.LoadOptions> = {
  ...GRAMMAR,
  signal: ["an AbortSignal", (value) => value instanceof AbortSignal],
  onProgress: ["a function", (value) => typeof value === "function"],
};
export const READ: Checks<Options.TextOptions> = { tokenized: FLAG, ...CALL };
export const PARSE: Checks<Options.ParseOptions> = {
  ...LISTING,
  count: FLAG,
  inside: FLAG,
  entropy: FLAG,
  marginals: FLAG,
  minMarginal: ["a probability", (value) => typeof value === "number" && value >= 0 && value <= 1],
  dependencies: FLAG,
  distinct: FLAG,
  offsets: FLAG,
  engine: oneOf("auto", "agenda", "sweep", "earley", "composition", "shift-reduce", ...STACK_ENGINES),
  ...READ,
};
const TIKZ = { tikzWidth: TEXT, tikzVerbatim: FLAG, gloss: TEXT };
export const PICTURES: Checks<Options.PictureOptions> = { ...PARSE, ...TIKZ };
export const DRAW: Checks<Options.DrawOptions> = {
  format: oneOf("svg", "tikz", "text", "html", "dot", "conllu"),
  ...PICTURES,
};
export const NEXT: Checks<Options.NextOptions> = { k: whole(0), ...READ };
export const GENERATE: Checks<Options.GenerateOptions> = { maxWords: whole(1), ...LISTING, ...CALL };
export const STACK: Checks<Options.StackOptions> = {
  engine: oneOf(...STACK_ENGINES),
  parse: ["a pregroup parse", (value) => isObject(value) && isStrings(value.types) && typeof value.target === "string"],
  ...READ,
};

/** The options that are given. It throws if one is unknown or has the wrong type, or if two conflict. */
export function checked<T extends object>(options: T, checks: Record<string, Check>): T {
  if (!isObject(options)) throw new InputError("options must be an object");
  const given = Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
  for (const [name, value] of Object.entries(given)) {
    const check = Object.hasOwn(checks, name) ? checks[name] : undefined;
    if (!check) throw new InputError(`${JSON.stringify(name)} is no option; use ${Object.keys(checks).join(", ")}`);
    const [expected, test] = check;
    if (!test(value)) throw new InputError(`${name} must be ${expected}`);
  }
  const has = (name: string): boolean => name in given && given[name] !== false;
  if (["k", "all", "sample"].filter(has).length > 1) throw new InputError("give only one of k, all and sample");
  if (has("seed") && !has("sample")) throw new InputError("seed needs sample");
  if (has("distinct") && has("sample")) throw new InputError("give only one of distinct and sample");
  const setting = Object.keys(TIKZ).find(has);
  if (setting && checks === DRAW && given.format !== "tikz") throw new InputError(`${setting} needs the format tikz`);
  return given as T;
}
