/** Bad input gets a typed error, budgets hold, and the package goes on working. */

import assert from "node:assert/strict";
import { test } from "node:test";
import * as underlink from "underlink";
import { path } from "./support.js";

const { load, InputError, UnderlinkError } = underlink;
const catalan = await load({ text: "S -> S S [0.3] | 'a' [0.7]" });
const words = (length, word = "a") => Array(length).fill(word);

/** A trap has a `cause`, and none of these errors may come from one. */
function fails(work, expected) {
  assert.throws(work, (error) => error instanceof UnderlinkError && error.cause === undefined);
  assert.throws(work, expected);
  assert.equal(catalan.parse("a a a a", { count: true }).count, "5");
}

test("an error in a grammar has its kind and place", async () => {
  const error = await load({ text: "a : n\nb : n.x", format: "pg" }).catch((error) => error);
  assert.ok(error instanceof InputError && error instanceof Error);
  assert.deepEqual([error.name, error.kind, error.line], ["InputError", "input", 2]);
  assert.equal(error.message, `line 2, column ${error.column}: ${error.reason}`);
});

test("bad sources", async () => {
  const damaged = { bytes: new Uint8Array(99), format: "model" };
  for (const source of ["french", null, {}, { text: 1 }, { text: "", url: "" }, { text: "", format: "x" }, damaged]) {
    await assert.rejects(load(source), InputError);
  }
  await assert.rejects(load({ url: path("missing.pg") }), underlink.FileError);
  await assert.rejects(load("english", { signal: AbortSignal.abort() }), { name: "AbortError" });
});

test("bad options and sentences", () => {
  const conflicts = [{ k: 1, all: true }, { seed: 1 }, { sample: 1, distinct: true }];
  for (const options of [{ k: -1 }, { k: 0.5 }, { timeout: Number.NaN }, { count: 1 }, { toString: 1 }, ...conflicts]) {
    fails(() => catalan.parse("a", options), InputError);
  }
  fails(() => catalan.parse("a", { max_memory: 1 }), /"max_memory" is no option; use .*maxMemory/);
  for (const sentence of [undefined, 7, [1], Array(2), {}, { arcs: 3 }])
    fails(() => catalan.parse(sentence), InputError);
  fails(() => catalan.draw("a", { gloss: "x" }), /gloss needs the format tikz/);
  fails(() => catalan.draw("a", { format: "tikz", tikzWidth: "wide" }), /tikzWidth: `wide` is no width/);
  fails(() => catalan.generate(), /needs maxWords/);
  const odd = catalan.parse("a \ud800", { k: 2 ** 40, timeout: Infinity, maxMemory: Infinity, count: undefined });
  assert.deepEqual(odd.words, ["a", "\ufffd"]);
});

test("a lattice's log weight may be -Infinity, and no other weight is endless", () => {
  const lattice = (weight) => ({ log: true, arcs: [[0, 1, "a", weight]], final: [1] });
  assert.deepEqual([catalan.parse(lattice(-1)).accepted, catalan.parse(lattice(-Infinity)).accepted], [true, false]);
  for (const weight of [Infinity, Number.NaN, 1n, "\ud800"]) {
    fails(() => catalan.parse(lattice(weight)), { name: "InputError", column: undefined });
  }
});

test("each kind of error has its class", async () => {
  const [cycle, toy] = [await load({ text: "S -> S | 'a'" }), await load({ url: path("examples/toy.pg") })];
  fails(() => cycle.parse("a", { all: true }), underlink.DivergesError);
  fails(() => catalan.parse("a", { engine: "linpp" }), underlink.UnsupportedError);
  fails(() => toy.parse("fruit flies like bananas", { engine: "linpp", count: true }), underlink.UndecidedError);
  fails(() => toy.parse("Alice runs", { allowEmpty: true }), /allowEmpty needs/);
});

test("the time budget holds", () => {
  const late = { name: "LimitError", exhausted: "time" };
  fails(() => catalan.parse(words(3000), { count: true, timeout: 0.05 }), late);
  fails(() => catalan.parse(words(30), { all: true, timeout: 0.05 }), late);
  fails(() => catalan.pictures(words(30), { all: true, timeout: 0.05 }), late);
});

test("the memory budget holds, for the answer too", () => {
  const [maxMemory, full] = [2 ** 23, { name: "LimitError", exhausted: "memory" }];
  fails(() => catalan.parse(words(3000), { engine: "agenda", maxMemory }), full);
  fails(() => catalan.parse(words(30), { all: true, maxMemory }), full);
  fails(() => catalan.parse(words(9), { sample: 2 ** 40, maxMemory }), full);
  fails(() => catalan.pictures(words(30), { all: true, maxMemory }), full);
  fails(() => catalan.generate({ maxWords: 30, all: true, maxMemory }), full);
});

test("sizes beyond 32 bits are refused", async () => {
  const nouns = await load({ text: "%target n\na : n | n n.l | n.r n" });
  for (const length of [46_341, 65_536, 92_682, 131_072]) {
    for (const grammar of [catalan, nouns]) {
      const options = { engine: "sweep", inside: true, marginals: true, maxMemory: 2 ** 26 };
      fails(() => grammar.parse(words(length), options), underlink.LimitError);
    }
  }
  fails(() => catalan.generate({ maxWords: 2 ** 40 }), underlink.LimitError);
});

test("deep nesting fits the stack", async () => {
  const nested = (depth, inner) => `${"(".repeat(depth)}${inner}${")".repeat(depth)}`;
  const sources = (depth) => [
    { format: "pg", text: `a : ${nested(depth, "s")}` },
    { format: "lambek", text: `a : ${nested(depth, "s")} = ${nested(depth, "x")}` },
    { format: "gbnf", text: `root ::= ${nested(depth, '"a"')}` },
    { format: "jsgf", text: `#JSGF V1.0;\ngrammar g;\npublic <s> = ${nested(depth, "a")};` },
  ];
  for (const source of sources(190)) assert.ok((await load(source)).parse("a").accepted);
  for (const source of sources(100_000))
    await assert.rejects(load(source), { kind: "limit", line: source.text.split("\n").length });
  const chain = await load({ text: "S -> S 'a' | 'a'" });
  assert.equal(chain.parse(words(30_000), { count: true }).count, "1");
  assert.match(chain.draw(words(5000)), /^<svg/);
  const adverbs = await load({ text: "a : s/s = \\x. f x\nb : s", format: "lambek" });
  assert.ok(adverbs.parse([...words(400), "b"]).accepted);
});

test("a grammar works after it was freed", () => {
  catalan.free();
  catalan.free();
  assert.ok(catalan.parse("a a").accepted);
});

test("a trap ends only its own call", () => {
  // The clock is the one import that a test can reach.
  const { now } = performance;
  performance.now = () => {
    throw new RangeError("Maximum call stack size exceeded");
  };
  try {
    assert.throws(() => catalan.parse("a", { timeout: 1 }), underlink.LimitError);
  } finally {
    performance.now = now;
  }
  assert.equal(catalan.parse("a a a", { count: true, timeout: 60 }).count, "2");
});
