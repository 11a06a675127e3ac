/** The functions that need no grammar. They wait for the WebAssembly, so that a grammar's methods need not. */

import { checked, FORMATS, isObject, LOAD, SOURCE } from "./checks.js";
import { InputError } from "./errors.js";
import { readBytes } from "./files.js";
import { Grammar } from "./grammar.js";
import type { LoadOptions, Source } from "./options.js";
import { Runtime } from "./runtime.js";

let lastNumber = 0;

/** Each address is written out, so that a bundler finds its file. */
function resolve(source: Source): Exclude<Source, string> {
  if (source === "english") return { url: new URL("./english.model", import.meta.url), format: "model" };
  if (source === "english-small") return { url: new URL("./english-small.model", import.meta.url), format: "model" };
  const given = isObject(source) ? checked(source, SOURCE) : undefined;
  if (given && ["text", "bytes", "url"].filter((key) => key in given).length === 1) return given;
  throw new InputError('load takes "english", "english-small", or an object with one of text, bytes and url');
}

async function bytesOf(source: Exclude<Source, string>, options: LoadOptions): Promise<Uint8Array> {
  if ("url" in source) return readBytes(source.url, options);
  if ("text" in source) return new TextEncoder().encode(source.text.replace(/^\ufeff/, ""));
  // A copy, since the grammar may be loaded again after the caller has changed them.
  return new Uint8Array(source.bytes instanceof ArrayBuffer ? source.bytes.slice(0) : source.bytes);
}

/** Grammars of any format are called `.gr` and `.gram`, so those names say nothing. */
function formatOfName(url: string | URL): string | undefined {
  const extension = /\.(\w+)(?:\.gz)?(?:[?#].*)?$/.exec(String(url).toLowerCase())?.[1];
  return FORMATS.find((format) => format === extension && format !== "gr" && format !== "gram");
}

/**
 * Loads a grammar or a model. A model's weights are fetched only here.
 *
 * ```js
 * const english = await load("english-small");
 * const grammar = await load({ text: "S -> S S [0.3] | 'a' [0.7]", format: "pcfg" });
 * ```
 */
export async function load(source: Source, options: LoadOptions = {}): Promise<Grammar> {
  const [file, { signal, onProgress, ...changes }] = [resolve(source), checked(options, LOAD)];
  const [runtime, bytes] = await Promise.all([Runtime.shared(), bytesOf(file, { signal, onProgress })]);
  signal?.throwIfAborted();
  const format = file.format ?? ("url" in file ? formatOfName(file.url) : undefined);
  const action = { load: { format, isText: "text" in file, lexicon: file.lexicon } };
  return new Grammar(runtime, { request: { action, grammar: ++lastNumber, options: changes }, bytes });
}

/** Finds the sentences of prose. A blank line ends a paragraph, and other line ends are spaces. */
export async function splitSentences(text: string): Promise<string[]> {
  if (typeof text !== "string") throw new InputError("prose must be a string");
  return JSON.parse((await Runtime.shared()).ask({ action: { split: text } }));
}
