/** Runs of the engines, a step at a time. */

import type { Pair } from "./records.js";

/** A run of LinPP, MinPP or lazy parsing. Positions count the simple types of `types`, and then those of `closing`. */
export interface StackTrace {
  words: string[];
  types: string[];
  /** The right adjoint of the target, which is read as one more word. */
  closing: string;
  /** Whether the stack is empty in the end. If not, the sentence may still have a parse. */
  reached_target: boolean;
  steps: StackStep[];
}

/** The state after a move. */
export interface StackStep {
  /** A repair takes a partner that was linked too eagerly, and frees what that was linked to. */
  action: "push" | "contract" | "repair";
  /** How many simple types have been read. */
  read: number;
  /** From the bottom. */
  stack: number[];
  links: Pair[];
}

/** A run of the agenda. Items are known by their places in `items`. */
export interface AgendaTrace {
  /** Those that spans count. With silent words, each gap is an empty word. */
  words: string[];
  /** Whether items were finished best first, as far as the best goal. Otherwise all were, in the order of discovery. */
  best_first: boolean;
  /** False if the run was longer than 20,000 inferences, and was followed only so far. */
  complete: boolean;
  items: AgendaItem[];
  /** The axioms, and then a step for each item that was finished. */
  steps: AgendaStep[];
}

export interface AgendaItem {
  label: string;
  spans: Pair[];
  goal: boolean;
  /** A bound on all that a goal needs besides. The best item is that whose log weight and estimate sum to most. */
  log_estimate: number | null;
}

export interface AgendaStep {
  /** The item that leaves the agenda; `null` for the axioms. */
  finished: number | null;
  inferences: Inference[];
}

export interface Inference {
  conclusion: number;
  premises: number[];
  /** What the rule decides, if the items do not show it. */
  rule: string;
  /** Of the rule, and of the best derivations of its premises that were known by then. */
  log_weight: number;
}
