/** The package answers as the command does. */

import assert from "node:assert/strict";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { load, splitSentences } from "underlink";
import { assertClose, jsonLines, path, read, records, run } from "./support.js";

const TOY = path("examples/toy.pg");
const COOKING = path("examples/cooking.pg");
const SUMS = { count: true, inside: true, entropy: true, marginals: true };

const SENTENCES = {
  "examples/toy.pg": ["fruit flies like bananas", "Alice lovs Bob", "Alice loves", "Bob runs. Alice <br> sleeps."],
  "examples/french.pg": ["Il me le donne", "Il le me donne"],
  "examples/english_metarules.pg": ["Tom likes New York."],
  "examples/japanese.pg": ["猫が魚を食べました。"],
  "examples/scope.lambek": ["Everyone loves someone", "Alice loves"],
  "examples/json.gbnf": ['{"a": [1, "😀"]}', "[1,"],
  "web/playground/examples/attachment.pcfg": ["Ida found the fox with a lantern", "owls watched the"],
  "web/playground/examples/crossing.pmcfg": ["a a b c c d", "a b b c d"],
  "web/playground/examples/lights.gram": ["please turn on the living room light"],
};

for (const [name, sentences] of Object.entries(SENTENCES)) {
  test(`records under ${name}`, async () => {
    const grammar = await load({ url: path(name) });
    for (const options of [{}, { all: true, ...SUMS }, { k: 2, engine: "agenda" }, { offsets: true, k: 0 }]) {
      const expected = records(["parse", "-g", path(name), ...sentences], options);
      for (const [at, sentence] of sentences.entries()) {
        assertClose(grammar.parse(sentence, options), { ...expected[at], id: 1 });
      }
    }
  });
}

test("the counts and sums of the shared cases", async () => {
  const cases = jsonLines(read("tests/cases/grammars.jsonl")).filter((own) => own.count !== undefined);
  assert.ok(cases.length > 10);
  for (const { grammar, extension, sentence, count, inside } of cases) {
    const loaded = await load({ text: grammar, format: extension });
    const result = loaded.parse(sentence, { k: 0, count: true, inside: true });
    assert.equal(result.count, count);
    if (typeof inside === "number") assertClose(Math.exp(result.log_inside), inside);
  }
});

for (const model of ["english-small", "english"]) {
  test(`the model ${model}`, async () => {
    const [english, sentences] = [await load(model), ["The dog that Ann feeds sleeps.", "Don't be evil"]];
    const expected = records(["parse", "-g", model, ...sentences], { offsets: true });
    for (const [at, sentence] of sentences.entries()) {
      assertClose(english.parse(sentence, { offsets: true }), { ...expected[at], id: 1 }, 1e-5);
    }
    const pinned = english.parse("Alice zorks Bob", { override: "zorks : n.r n n.l", target: "n" });
    assert.deepEqual(pinned.parses[0].types, ["n", "n.r n n.l", "n"]);
  });
}

test("samples, forced engines and options that change the grammar", async () => {
  const toy = await load({ url: TOY });
  const asked = [{ sample: 20, seed: 7 }, { engine: "composition" }, { target: "n" }, { distinct: true, k: 5 }];
  for (const options of [...asked, { tokenized: true }, { minMarginal: 0.5 }]) {
    const sentence = "Fruit flies like bananas";
    assertClose(toy.parse(sentence, options), records(["parse", "-g", TOY, sentence], options)[0]);
  }
  const phrases = await load({ url: TOY }, { target: "n" });
  assert.deepEqual([phrases.parse(["old", "men"]).accepted, toy.parse(["old", "men"]).accepted], [true, false]);
  const rules = await load({ text: "S -> 'a' N\nN -> 'b' | 'd'" });
  assert.deepEqual([rules.parse("a c", { guessUnknown: true }).accepted, rules.parse("a c").accepted], [true, false]);
});

test("a word lattice", async () => {
  const arcs = [
    [0, 1, "Alice", 0.4],
    [0, 1, "Bob", 0.6],
    [1, 2, "runs"],
  ];
  const lattice = { id: "x", arcs, final: [2] };
  const expected = records(["parse", "-g", TOY, JSON.stringify(lattice)], { all: true, ...SUMS })[0];
  assertClose((await load({ url: TOY })).parse(lattice, { all: true, ...SUMS }), expected);
});

test("next and generate", async () => {
  const cooking = await load({ url: COOKING });
  for (const prefix of ["", "chef cooks", "soup chef"]) {
    assertClose(cooking.next(prefix, { k: 2 }), records(["next", "-g", COOKING, prefix], { k: 2 })[0]);
  }
  for (const options of [{ maxWords: 4 }, { maxWords: 3, all: true }, { maxWords: 6, sample: 5, seed: 3 }]) {
    assertClose(cooking.generate(options), records(["generate", "-g", COOKING], options));
  }
});

test("every format, and a picture for each parse", async () => {
  const [toy, sentence] = [await load({ url: TOY }), "fruit flies like bananas"];
  for (const format of ["svg", "tikz", "text", "html", "dot", "conllu"]) {
    assert.equal(toy.draw(sentence, { format, k: 2 }), run(["parse", "-g", TOY, sentence], { format, k: 2 }));
  }
  const pictures = toy.pictures(sentence, { all: true, dependencies: true });
  assert.equal(new Set(pictures.map(({ svg }) => svg)).size, 2);
  assert.equal(pictures[0].svg, toy.draw(sentence, { dependencies: true }));
  assert.equal(pictures[0].tikz, toy.draw(sentence, { dependencies: true, format: "tikz" }));
  assert.deepEqual(toy.pictures("Alice loves"), []);
  const setting = { tikzWidth: "5cm", tikzVerbatim: true, gloss: "Obst Fliegen _ Bananen" };
  const expected = run(["parse", "-g", TOY, sentence], { format: "tikz", ...setting });
  assert.equal(toy.draw(sentence, { format: "tikz", ...setting }), expected);
  assert.equal(toy.pictures(sentence, setting)[0].tikz, expected);
});

test("sources of every kind", async () => {
  const text = "S -> NP 'hums'\nNp -> 'Ida'";
  for (const source of [{ text: `\ufeff${text}` }, { bytes: gzipSync(text) }, { url: `data:,${encodeURI(text)}` }]) {
    const { format, formalism, warnings } = await load(source);
    const slip = { kind: "grammar", line: 1, message: "`NP` has no rule; did you mean `Np`?" };
    assert.deepEqual([format, formalism, warnings[0]], ["cfg", "lcfrs", slip]);
  }
  const discodop = await load({ text: "ROOT\tA\tA\t01\t1\n", lexicon: "a\tA 1\n" });
  assert.equal(discodop.parse("a a").parses[0].tree, "(ROOT (A a) (A a))");
  assert.deepEqual(await splitSentences("Dr. Li came. We left."), ["Dr. Li came.", "We left."]);
});
