/** What a view may ask of the page. */

import type { State } from "../state.js";

export interface Page {
  readonly state: State;
  /** Changes the state, and asks again if that changes the question. */
  change(changes: Partial<State>): void;
  /** What the view of words generates. */
  sampling: { seed: number; maxWords: number };
  /** A button that leads to a line of the grammar. */
  lineLink(line: number): HTMLElement;
}
