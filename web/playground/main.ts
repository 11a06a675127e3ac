/** The playground. A change goes to the state, the state gives a question, and the worker's answer is drawn. */

import { Controls } from "./controls.js";
import { byId, type Child, fill, html } from "./dom.js";
import { Editor } from "./editor.js";
import type { Reply } from "./messages.js";
import { Parser } from "./parser.js";
import { fromFragment, type State, settled, toFragment } from "./state.js";
import { questionOf, render } from "./views/index.js";
import type { Page } from "./views/page.js";

/** After a key, before the question is asked. Browsers also limit how often an address may change. */
const PAUSE_MS = 300;

const view = byId("view", HTMLElement);
const status = byId("status", HTMLElement);
const stopButton = byId("stop", HTMLButtonElement);

class Playground implements Page {
  state = fromFragment(location.hash);
  sampling = { seed: 0, maxWords: 8 };
  readonly #controls = new Controls((changes, isTyping) => this.change(changes, isTyping));
  readonly #editor = new Editor((text) => this.change({ text }, true));
  readonly #parser = new Parser({ progress: (text) => fill(status, text), reply: (reply) => this.#hear(reply) });
  /** The last question, in JSON. */
  #asked = "";
  #askingTimer: number | undefined;
  #linkingTimer: number | undefined;

  change(changes: Partial<State>, isTyping = false): void {
    const isNew = (key: keyof State): boolean => key in changes && changes[key] !== this.state[key];
    const hasOtherParses = isNew("sentence") || isNew("text") || isNew("format");
    const rewound = hasOtherParses ? { parse: 1, step: 0 } : isNew("view") ? { step: 0 } : {};
    this.state = settled({ ...this.state, ...rewound, ...changes });
    this.#controls.show(this.state);
    this.#editor.show(this.state.text);
    clearTimeout(this.#linkingTimer);
    this.#linkingTimer = setTimeout(() => this.link(), PAUSE_MS);
    if (JSON.stringify(questionOf(this)) !== this.#asked) this.ask(isTyping ? PAUSE_MS : 0);
  }

  lineLink(line: number): HTMLElement {
    return this.#editor.link(line);
  }

  /** Puts the state in the address, and gives that. */
  link(): string {
    history.replaceState(null, "", toFragment(this.state));
    return location.href;
  }

  ask(delay = 0): void {
    const question = questionOf(this);
    this.#asked = JSON.stringify(question);
    this.#setBusy(true);
    this.#askingTimer = setTimeout(() => {
      this.#askingTimer = undefined;
      this.#parser.ask(question);
    }, delay);
  }

  stop(): void {
    if (view.ariaBusy !== "true") return;
    this.#parser.stop();
    this.#draw(() => [html("p", { className: "notice warning" }, "Stopped. Press Parse to try again.")]);
  }

  #hear({ error, warnings, answer }: Reply): void {
    // It answers a question that has changed since.
    if (this.#askingTimer !== undefined) return;
    this.#editor.mark(error, warnings);
    this.#draw(() => render(answer, this));
  }

  #draw(children: () => Child[]): void {
    const focused = view.contains(document.activeElement) ? document.activeElement?.id : undefined;
    this.#setBusy(false);
    fill(view, children());
    if (focused !== undefined) (document.getElementById(focused) ?? view).focus({ preventScroll: true });
  }

  #setBusy(isBusy: boolean): void {
    clearTimeout(this.#askingTimer);
    this.#askingTimer = undefined;
    view.ariaBusy = String(isBusy);
    stopButton.ariaDisabled = String(!isBusy);
    fill(status, isBusy && "Working…");
  }
}

async function share(playground: Playground, button: HTMLElement): Promise<void> {
  const link = playground.link();
  try {
    await navigator.clipboard.writeText(link);
    fill(button, "Copied");
  } catch {
    // A page that is served without TLS has no clipboard.
    fill(button, "Copy it from the address bar");
  }
  setTimeout(() => fill(button, "Copy link"), 2500);
}

/** Escape stops, and the arrow keys step wherever they have no other use. */
function hearKey(playground: Playground, event: KeyboardEvent): void {
  if (event.key === "Escape") playground.stop();
  const target = event.target instanceof Element ? event.target : document.body;
  const scrolls = target.matches(".scroller") && target.scrollWidth > target.clientWidth;
  const isTaken = event.defaultPrevented || scrolls || target.matches("input:not([type=checkbox]), textarea, select");
  const id = { ArrowLeft: "back", ArrowRight: "forth" }[event.key];
  if (id && !isTaken && !event.altKey && !event.metaKey) document.getElementById(id)?.click();
}

const playground = new Playground();
const shareButton = byId("share", HTMLButtonElement);
shareButton.onclick = (): Promise<void> => share(playground, shareButton);
stopButton.onclick = (): void => playground.stop();
byId("form", HTMLFormElement).onsubmit = (event): void => {
  event.preventDefault();
  playground.ask();
};
addEventListener("keydown", (event) => hearKey(playground, event));
addEventListener("hashchange", ({ newURL }) => {
  // By now, an earlier change may have put the old state back in the address.
  playground.change(fromFragment(new URL(newURL).hash));
  // The question may be the same, and the parse or step another.
  playground.ask();
});
playground.change({});
