/** A trace is a run that could have happened, and it ends as the parser does. */

import assert from "node:assert/strict";
import { test } from "node:test";
import { InputError, load, UnsupportedError } from "underlink";
import { assertClose, path } from "./support.js";

const toy = await load({ url: path("examples/toy.pg") });

test("LinPP repairs what lazy parsing links too early", () => {
  const [linpp, lazy] = ["linpp", "lazy"].map((engine) => toy.traceStack("Alice loves Bob and Claire", { engine }));
  const actions = "push contract push push contract repair contract push contract contract";
  assert.equal(linpp.steps.map(({ action }) => action).join(" "), actions);
  assert.deepEqual(linpp.steps[5], {
    action: "repair",
    read: 6,
    stack: [2, 3],
    links: [
      [0, 1],
      [4, 5],
    ],
  });
  assert.deepEqual([linpp.closing, linpp.reached_target, lazy.reached_target], ["s.r", true, false]);
});

test("a stack runs on the types of a parse", async () => {
  const sentence = "fruit flies like bananas";
  assert.equal(toy.traceStack(sentence).reached_target, false);
  for (const parse of toy.parse(sentence, { all: true }).parses) {
    const { types, steps } = toy.traceStack(sentence, { parse });
    assert.deepEqual([types, steps.at(-1).links.slice(0, -1)], [parse.types, parse.links]);
    assert.throws(() => toy.traceStack("Alice runs", { parse }), InputError);
  }
  const rules = await load({ text: "S -> 'a'" });
  assert.throws(() => rules.traceStack("a"), UnsupportedError);
});

const RUNS = [
  ["examples/toy.pg", "fruit flies like bananas", "Arc(n.l, n) 2,4"],
  ["examples/toy.pg", "Alice loves", "Span(ε, ε) 0,0"],
  ["examples/english_metarules.pg", "Tom likes New York.", "Span(ε, ε) 0,0"],
  ["examples/scope.lambek", "Alice sleeps", "Arc(np•, np°) 0,2"],
  ["examples/json.gbnf", "[1]", "'1' 1,2"],
  ["web/playground/examples/attachment.pcfg", "Ida found the fox with a lantern", "PP 4,7"],
  ["web/playground/examples/crossing.pmcfg", "a a b c c d", "P 0,2,3,5"],
];

for (const [name, sentence, item] of RUNS) {
  test(`the agenda on "${sentence}"`, async () => {
    const grammar = await load({ url: path(name) });
    const [{ items, steps, best_first, complete }, result] = [grammar.traceAgenda(sentence), grammar.parse(sentence)];
    const [waiting, finished] = [new Map(), new Map()];
    const priority = (at) => waiting.get(at) + items[at].log_estimate;
    for (const step of steps) {
      if (step.finished !== null) {
        const next = best_first ? Math.max(...[...waiting.keys()].map(priority)) : waiting.keys().next().value;
        assertClose(best_first ? priority(step.finished) : step.finished, next);
        finished.set(step.finished, waiting.get(step.finished));
        assert.ok(waiting.delete(step.finished));
      }
      for (const { conclusion, premises, log_weight } of step.inferences) {
        assert.ok(premises.every((premise) => finished.has(premise)));
        if (!finished.has(conclusion)) waiting.set(conclusion, Math.max(log_weight, waiting.get(conclusion) ?? -1e9));
      }
    }
    const goals = [...finished].filter(([at]) => items[at].goal).map(([, log_weight]) => log_weight);
    assert.deepEqual([complete, goals.length > 0], [true, result.accepted]);
    if (best_first && result.accepted) assertClose(Math.max(...goals), result.parses[0].log_weight);
    const names = items.map(({ label, spans }) => `${label} ${spans}`);
    assert.ok(names.includes(item), names.join("\n"));
  });
}

test("weights above 1 are finished in the order of discovery, and a long run is cut", async () => {
  const grammar = await load({ text: "S -> S S [3] | 'a' [1]" });
  const [short, long] = [grammar.traceAgenda("a a a"), grammar.traceAgenda("a ".repeat(200))];
  assert.deepEqual([short.best_first, short.complete, short.items.length], [false, true, 9]);
  assert.equal(long.complete, false);
  assert.ok(long.steps.flatMap(({ inferences }) => inferences).length <= 20_000);
});
