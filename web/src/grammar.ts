/** A loaded grammar, and the questions that it answers. */

import { checked, DRAW, GENERATE, isObject, isStrings, NEXT, PARSE, PICTURES, READ, STACK } from "./checks.js";
import { InputError } from "./errors.js";
import { latticeJson } from "./json.js";
import type {
  CallOptions,
  DrawOptions,
  GenerateOptions,
  GrammarFormat,
  NextOptions,
  ParseOptions,
  PictureOptions,
  Sentence,
  StackOptions,
  TextOptions,
} from "./options.js";
import type { Continuation, Generated, Picture, Result, Warning } from "./records.js";
import type { Loading, Runtime } from "./runtime.js";
import type { AgendaTrace, StackTrace } from "./traces.js";

const unreachable = new FinalizationRegistry<[Runtime, number]>(([runtime, number]) => runtime.free(number));

function input(sentence: Sentence): object {
  if (typeof sentence === "string") return { text: sentence };
  if (isStrings(sentence)) return { words: sentence };
  if (isObject(sentence) && "arcs" in sentence) return { lattice: latticeJson(sentence) };
  throw new InputError("a sentence must be a string, an array of strings, or a lattice with arcs");
}

function lines<T>(text: string): T[] {
  return text.split("\n").flatMap((line) => (line ? [JSON.parse(line)] : []));
}

/** A grammar of any formalism, or a model. Its methods block until they are done, so a page calls them in a worker. */
export class Grammar {
  /** The format that it was read in. */
  readonly format: GrammarFormat;
  /** A model's is `pregroup`, and a context-free grammar's is `lcfrs`. */
  readonly formalism: "pregroup" | "lcfrs" | "lambek";
  /** What in it looks like a slip. */
  readonly warnings: readonly Warning[];
  readonly #runtime: Runtime;
  readonly #loading: Loading;

  /** Only `load` makes one. */
  constructor(runtime: Runtime, loading: Loading) {
    const summary: Pick<Grammar, "format" | "formalism" | "warnings"> = JSON.parse(runtime.load(loading));
    ({ format: this.format, formalism: this.formalism, warnings: this.warnings } = summary);
    this.#runtime = runtime;
    this.#loading = loading;
    unreachable.register(this, [runtime, loading.request.grammar]);
  }

  /** The record of `underlink parse --format json`. With no parse, `accepted` is false and `why` says why. */
  parse(sentence: Sentence, options: ParseOptions = {}): Result {
    return JSON.parse(this.#ask({ report: input(sentence) }, checked(options, PARSE)));
  }

  /** What `underlink parse` prints in another format: one document with all the listed parses. */
  draw(sentence: Sentence, options: DrawOptions = {}): string {
    return this.#ask({ report: input(sentence) }, { format: "svg", ...checked(options, DRAW) });
  }

  /** A picture for each parse that {@link parse} lists with the same options, in the same order. */
  pictures(sentence: Sentence, options: PictureOptions = {}): Picture[] {
    return lines(this.#ask({ pictures: input(sentence) }, checked(options, PICTURES)));
  }

  /** The record of `underlink next`: the words that can follow, under a CFG or a pregroup dictionary. */
  next(prefix = "", options: NextOptions = {}): Continuation {
    return JSON.parse(this.#ask({ next: input(prefix) }, checked(options, NEXT)));
  }

  /** The records of `underlink generate`: sentences of a pregroup dictionary, a CFG or an LCFRS. */
  generate(options: GenerateOptions): Generated[] {
    const given = checked(options ?? {}, GENERATE);
    if (given.maxWords === undefined) throw new InputError("generate needs maxWords");
    return lines(this.#ask("generate", { k: 10, ...given }));
  }

  /** Each move of LinPP, MinPP or lazy parsing, on one pregroup type for each word. */
  traceStack(sentence: string | readonly string[], options: StackOptions = {}): StackTrace {
    const { parse, ...rest } = checked(options, STACK);
    const chosen = parse && [parse.types, parse.target];
    const trace: StackTrace = JSON.parse(this.#ask({ trace: input(sentence) }, { engine: "linpp", ...rest, chosen }));
    const words = parse?.words ?? trace.words;
    if (words.length !== trace.types.length) throw new InputError("the parse is not one of this sentence");
    return { ...trace, words };
  }

  /** Each item that the agenda finishes on its way to the best parse, and what follows from it. */
  traceAgenda(sentence: string | readonly string[], options: TextOptions = {}): AgendaTrace {
    return JSON.parse(this.#ask({ trace: input(sentence) }, { ...checked(options, READ), engine: "agenda" }));
  }

  /** Frees its tables now, as the garbage collector would later. They are made again if it is used again. */
  free(): void {
    this.#runtime.free(this.#loading.request.grammar);
  }

  #ask<Given extends CallOptions>(action: string | object, options: Given): string {
    // JSON has no infinity. An endless timeout becomes null, which is none.
    const maxMemory = options.maxMemory && Math.min(options.maxMemory, Number.MAX_SAFE_INTEGER);
    return this.#runtime.ask({ action, options: { ...options, maxMemory } }, this.#loading);
  }
}
