/** The parts of the page that stay: the choice of grammar, the sentence and the tabs. */

import { button, byId, fill, html, options } from "./dom.js";
import { EXAMPLES, type Example, OWN } from "./examples.js";
import { NOTATIONS, type Notation, notationOf } from "./notations.js";
import { initial, type State, VIEWS, viewsOf } from "./state.js";
import { sentence } from "./wording.js";

/** Called with `isTyping` where more changes are likely to follow at once. */
type Change = (changes: Partial<State>, isTyping?: boolean) => void;

export class Controls {
  readonly #example = byId("example", HTMLSelectElement);
  readonly #format = byId("format", HTMLSelectElement);
  readonly #sentence = byId("sentence", HTMLInputElement);
  readonly #reset = byId("reset", HTMLButtonElement);
  readonly #write = byId("write", HTMLButtonElement);
  readonly #tabs = VIEWS.map((view) => ({ view, tab: byId(`tab-${view}`, HTMLButtonElement) }));
  readonly #change: Change;
  /** What was edited in each example, so that a look at another loses nothing. */
  readonly #drafts = new Map<Example, State>();
  #shown: State | undefined;

  constructor(change: Change) {
    this.#change = change;
    const group = (label: string): HTMLElement => {
      const own = EXAMPLES.filter((example) => example.group === label);
      return html("optgroup", { label }, options(own.map(({ id, title }) => [id, title])));
    };
    fill(this.#example, [...new Set(EXAMPLES.map((example) => example.group))].map(group));
    fill(this.#format, options(NOTATIONS.map(({ format, title }) => [format, title])));
    this.#example.onchange = (): void => this.#choose(EXAMPLES[this.#example.selectedIndex] ?? EXAMPLES[0]);
    this.#format.onchange = (): void => this.#switchTo(NOTATIONS[this.#format.selectedIndex] ?? NOTATIONS[0]);
    this.#write.onclick = (): void => {
      this.#choose(OWN);
      byId("text", HTMLElement).focus();
    };
    this.#sentence.oninput = (): void => change({ sentence: this.#sentence.value }, true);
    this.#reset.onclick = (): void => {
      const { text, format } = this.#shown?.example ?? EXAMPLES[0];
      change({ text, format });
    };
    for (const { view, tab } of this.#tabs) {
      tab.onclick = (): void => change({ view });
      tab.onkeydown = (event): void => this.#moveAmongTabs(tab, event);
    }
  }

  show(state: State): void {
    if (state.example !== this.#shown?.example) {
      const sample = (sentence: string, at: number): HTMLElement =>
        button(`try-${at}`, sentence, () => this.#change({ sentence }));
      fill(byId("tries", HTMLElement), "Try", state.example.sentences.map(sample));
    }
    if (state.format !== this.#shown?.format) {
      const { rules, sample } = notationOf(state.format);
      fill(byId("notation", HTMLElement), html("p", {}, sentence(rules)), html("pre", {}, sample));
    }
    this.#shown = state;
    this.#drafts.set(state.example, state);
    this.#example.value = state.example.id;
    this.#format.value = state.format;
    if (this.#sentence.value !== state.sentence) this.#sentence.value = state.sentence;
    this.#reset.ariaDisabled = String(state.text === state.example.text && state.format === state.example.format);
    byId("grammar", HTMLElement).hidden = state.format === "model";
    this.#write.hidden = state.format !== "model";
    byId("view", HTMLElement).setAttribute("aria-labelledby", `tab-${state.view}`);
    for (const { view, tab } of this.#tabs) {
      tab.hidden = !viewsOf(state.format).includes(view);
      tab.ariaSelected = String(view === state.view);
      tab.tabIndex = view === state.view ? 0 : -1;
    }
  }

  #choose(example: Example): void {
    const { view, sentence, format } = this.#shown ?? initial(example);
    // The two models are compared on one sentence.
    const kept = format === "model" && example.format === "model" ? { view, sentence } : { view };
    this.#change({ ...(this.#drafts.get(example) ?? initial(example)), ...kept });
  }

  /** A sample that was not edited gives way to that of the new notation. Any other text stays. */
  #switchTo({ format, sample }: Notation): void {
    const isSample = NOTATIONS.some((notation) => notation.sample === this.#shown?.text);
    this.#change(isSample ? { format, text: sample } : { format });
  }

  #moveAmongTabs(from: HTMLButtonElement, event: KeyboardEvent): void {
    const tabs = this.#tabs.map(({ tab }) => tab).filter((tab) => !tab.hidden);
    const at = tabs.indexOf(from);
    const to = { ArrowLeft: at - 1, ArrowRight: (at + 1) % tabs.length, Home: 0, End: -1 }[event.key];
    if (to === undefined || event.altKey || event.metaKey) return;
    event.preventDefault();
    tabs.at(to)?.focus();
    tabs.at(to)?.click();
  }
}
