/** The grammar's text, with numbered lines and its problems marked at them. */

import { byId, fill, html } from "./dom.js";
import type { Problem } from "./messages.js";
import { sentence } from "./wording.js";

export class Editor {
  readonly #text = byId("text", HTMLTextAreaElement);
  readonly #backdrop = byId("backdrop", HTMLElement);
  readonly #numbers = byId("numbers", HTMLElement);
  readonly #marks = byId("marks", HTMLElement);
  readonly #problems = byId("problems", HTMLElement);
  #lines = 0;

  constructor(edited: (text: string) => void) {
    this.#text.oninput = (): void => edited(this.#text.value);
    this.#text.onscroll = (): void => this.#backdrop.style.setProperty("translate", `0 ${-this.#text.scrollTop}px`);
  }

  show(text: string): void {
    if (this.#text.value !== text) {
      this.#text.value = text;
      this.#text.scrollTo(0, 0);
    }
    const lines = this.#text.value.split("\n").length;
    if (lines !== this.#lines) fill(this.#numbers, Array.from({ length: lines }, (_, at) => at + 1).join("\n"));
    this.#lines = lines;
  }

  mark(error: Problem | undefined, warnings: readonly Problem[]): void {
    const all = error ? [{ ...error, kind: "error" }] : warnings.map((warning) => ({ ...warning, kind: "warning" }));
    const band = ({ kind, line }: Problem & { kind: string }): HTMLElement | undefined => {
      if (!line) return undefined;
      const element = html("div", { className: kind });
      element.style.setProperty("--line", String(line));
      return element;
    };
    const row = ({ kind, message, line, column }: Problem & { kind: string }): HTMLElement =>
      html("li", { className: `notice ${kind}` }, line ? this.link(line, column) : undefined, " ", sentence(message));
    this.#text.ariaInvalid = String(error !== undefined);
    fill(this.#marks, all.map(band));
    fill(this.#problems, all.map(row));
  }

  /** A button that puts the caret at a place. */
  link(line: number, column?: number): HTMLElement {
    const label = column ? `Line ${line}, column ${column}` : `Line ${line}`;
    return html("button", { type: "button", className: "link", onclick: () => this.#go(line, column) }, label);
  }

  #go(line: number, column = 1): void {
    const lines = this.#text.value.split("\n");
    // A column counts code points, and a caret does not.
    const before = [...lines.slice(0, line - 1), [...(lines[line - 1] ?? "")].slice(0, column - 1).join("")].join("\n");
    this.#text.focus();
    this.#text.setSelectionRange(before.length, before.length);
    const height = Number.parseFloat(getComputedStyle(this.#text).lineHeight);
    this.#text.scrollTop = line * height - this.#text.clientHeight / 2;
  }
}
