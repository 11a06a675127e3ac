/** What the page and its worker say to each other. */

import type {
  AgendaTrace,
  Continuation,
  Generated,
  Picture,
  Result,
  Source,
  StackEngine,
  StackTrace,
  Warning,
} from "../src/index.js";

export type Question = { source: Source; sentence: string } & (
  | { view: "parses"; k: number; arcs: boolean }
  | { view: "stack"; k: number; parse: number; engine: StackEngine }
  | { view: "agenda" }
  | { view: "words"; seed: number; maxWords: number }
);

/** An error or a warning, with its place. */
export interface Problem {
  message: string;
  line?: number;
  column?: number;
}

export interface Failure {
  view: "failure";
  message: string;
}

export type Answer =
  | { view: "parses"; result: Result; pictures: Picture[] }
  | { view: "stack"; trace: StackTrace; parse: number | undefined }
  | { view: "agenda"; trace: AgendaTrace }
  | { view: "words"; next?: Continuation | Failure; generated: Generated[] | Failure }
  | { view: "blank" }
  | Failure;

export interface Reply {
  /** What keeps the grammar from being read. */
  error?: Problem;
  warnings: readonly Warning[];
  answer: Answer;
}

export interface Asking {
  id: number;
  question: Question;
}

/** While it is `working`, the worker hears nothing. */
export type Report = { id: number } & ({ downloaded: number } | { working: true } | { reply: Reply });
