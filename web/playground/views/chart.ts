/** The agenda and the chart at one step of a trace. */

import type { AgendaTrace } from "../../src/index.js";

const ROUNDING = 1e-9;

export interface Moment {
  /** The items that wait, in the order in which they would be finished. */
  agenda: number[];
  /** The finished items, the latest first. */
  chart: number[];
  /** Each item's best so far. */
  logWeights: Map<number, number>;
  /** For each inference of the step, what it did for its conclusion. */
  effects: ("new" | "better" | "known")[];
}

export function momentAt({ items, steps, best_first }: AgendaTrace, step: number): Moment {
  const [logWeights, finished] = [new Map<number, number>(), new Set<number>()];
  let effects: Moment["effects"] = [];
  for (const { finished: item, inferences } of steps.slice(0, step + 1)) {
    if (item !== null) finished.add(item);
    effects = inferences.map(({ conclusion, log_weight }) => {
      const old = logWeights.get(conclusion);
      if (old !== undefined && (log_weight <= old || !best_first || finished.has(conclusion))) return "known";
      logWeights.set(conclusion, log_weight);
      return old === undefined ? "new" : "better";
    });
  }
  const agenda = [...logWeights.keys()].filter((item) => !finished.has(item));
  const priority = (item: number): number => (logWeights.get(item) ?? 0) + (items[item]?.log_estimate ?? 0);
  const turns = new Map(steps.map((own, turn) => [own.finished, turn]));
  const turn = (item: number): number => turns.get(item) ?? steps.length;
  // Items that tie stand in the order in which the engine took them.
  const before = (a: number, b: number): number =>
    Math.abs(priority(b) - priority(a)) > ROUNDING ? priority(b) - priority(a) : turn(a) - turn(b) || a - b;
  if (best_first) agenda.sort(before);
  return { agenda, chart: [...finished].reverse(), logWeights, effects };
}
