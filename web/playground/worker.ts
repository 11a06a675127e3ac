/** Parses, away from the page. It keeps the last grammar, and passes over a question that a later one replaced. */

import {
  type Continuation,
  type Grammar,
  InputError,
  load,
  type Source,
  UnderlinkError,
  UnsupportedError,
} from "../src/index.js";
import type { Answer, Asking, Failure, Question, Reply, Report } from "./messages.js";

/** Little enough for a phone. */
const BUDGET = { maxMemory: 512 * 2 ** 20 };

let latest = 0;
let kept: { key: string; grammar: Promise<Grammar>; download: AbortController } | undefined;

const tell = (report: Report): void => postMessage(report);

function failure(error: unknown): Failure {
  return { view: "failure", message: error instanceof Error ? error.message : String(error) };
}

function attempt<T>(work: () => T): T | Failure {
  try {
    return work();
  } catch (error) {
    return failure(error);
  }
}

function grammarOf(source: Source): Promise<Grammar> {
  const key = JSON.stringify(source);
  if (kept?.key !== key) {
    kept?.download.abort();
    kept?.grammar.then((old) => old.free(), failure);
    const download = new AbortController();
    const onProgress = (downloaded: number): void => tell({ id: latest, downloaded });
    kept = { key, download, grammar: load(source, { signal: download.signal, onProgress }) };
  }
  return kept.grammar;
}

/** None under an LCFRS that is not context-free. */
function continuation(grammar: Grammar, prefix: string): Continuation | undefined {
  try {
    return grammar.next(prefix, BUDGET);
  } catch (error) {
    if (error instanceof UnsupportedError) return undefined;
    throw error;
  }
}

function answer(grammar: Grammar, question: Question): Answer {
  const { sentence } = question;
  if (question.view === "words") {
    const { seed, maxWords } = question;
    const next = attempt(() => continuation(grammar, sentence));
    const generated = attempt(() => grammar.generate({ maxWords, sample: 8, seed, ...BUDGET }));
    return { view: "words", next, generated };
  }
  if (sentence.trim() === "") return { view: "blank" };
  if (question.view === "agenda") return { view: "agenda", trace: grammar.traceAgenda(sentence, BUDGET) };
  // Both views ask alike, so that parses of equal weight have the same numbers in each.
  const options = { k: question.k, inside: true, count: grammar.format !== "model", ...BUDGET };
  if (question.view === "parses") {
    const drawn = { ...options, dependencies: question.arcs };
    const result = grammar.parse(sentence, drawn);
    const pictures = result.accepted ? grammar.pictures(sentence, { ...drawn, tikzWidth: "\\linewidth" }) : [];
    return { view: "parses", result, pictures };
  }
  const { parses } = grammar.parse(sentence, options);
  const number = Math.min(question.parse, parses.length);
  const trace = grammar.traceStack(sentence, { engine: question.engine, parse: parses[number - 1], ...BUDGET });
  return { view: "stack", trace, parse: number || undefined };
}

function refusal(error: unknown): Reply {
  // A download that failed may work next time.
  kept = undefined;
  if (!(error instanceof InputError || (error instanceof UnderlinkError && error.line))) {
    return { warnings: [], answer: failure(error) };
  }
  const { reason: message, line, column } = error;
  const answer = failure(`the grammar has an error${line ? ` on line ${line}` : ""}: ${message}`);
  return { error: { message, line, column }, warnings: [], answer };
}

addEventListener("message", async ({ data: { id, question } }: MessageEvent<Asking>) => {
  latest = id;
  try {
    const grammar = await grammarOf(question.source);
    if (id !== latest) return;
    tell({ id, working: true });
    tell({ id, reply: { warnings: grammar.warnings, answer: attempt(() => answer(grammar, question)) } });
  } catch (error) {
    if (id === latest) tell({ id, reply: refusal(error) });
  }
});
