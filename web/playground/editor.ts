/** The grammar's text, with numbered lines and its problems marked at them. */

import { byId, fill, html } from "./dom.js";
import type { Problem } from "./messages.js";
import { sentence } from "./wording.js";

export class Editor {
  readonly #text = byId("text", HTMLTextAreaElement);
  /** An unseen copy of each line, behind the text. It wraps as the text does, so it can carry a number and a mark. */
  readonly #lines = byId("lines", HTMLElement);
  readonly #problems = byId("problems", HTMLElement);
  #copied: string[] = [];

  constructor(edited: (text: string) => void) {
    this.#text.oninput = (): void => edited(this.#text.value);
  }

  show(text: string): void {
    // A link may have CRLF, which a text area reads as LF.
    if (this.#text.value !== text.replace(/\r\n?/g, "\n")) {
      this.#text.value = text;
      byId("editor", HTMLElement).scrollTo(0, 0);
    }
    this.#copy(this.#text.value.split("\n"));
  }

  mark(error: Problem | undefined, warnings: readonly Problem[]): void {
    const [kind, problems] = error ? ["error", [error]] : ["warning", warnings];
    for (const marked of this.#lines.querySelectorAll("[class]")) marked.removeAttribute("class");
    for (const { line } of problems) if (line) this.#lines.children[line - 1]?.classList.add(kind);
    const row = ({ message, line, column }: Problem): HTMLElement =>
      html("li", { className: `notice ${kind}` }, line ? this.link(line, column) : undefined, " ", sentence(message));
    this.#text.ariaInvalid = String(error !== undefined);
    fill(this.#problems, problems.map(row));
  }

  /** A button that puts the caret at a place. */
  link(line: number, column?: number): HTMLElement {
    const label = column ? `Line ${line}, column ${column}` : `Line ${line}`;
    return html("button", { type: "button", className: "link", onclick: () => this.#go(line, column) }, label);
  }

  /** Replaces only the lines between the first and the last that differ. */
  #copy(lines: string[]): void {
    const [old, rows] = [this.#copied, [...this.#lines.children]];
    const shorter = Math.min(old.length, lines.length);
    let [head, tail] = [0, 0];
    while (head < shorter && old[head] === lines[head]) head++;
    while (head + tail < shorter && old.at(-1 - tail) === lines.at(-1 - tail)) tail++;
    const fresh = document.createDocumentFragment();
    for (const line of lines.slice(head, lines.length - tail)) fresh.append(html("div", {}, line));
    for (const row of rows.slice(head, old.length - tail)) row.remove();
    this.#lines.insertBefore(fresh, rows[old.length - tail] ?? null);
    this.#copied = lines;
  }

  #go(line: number, column = 1): void {
    // A column counts code points, and a caret does not.
    const start = [...(this.#copied[line - 1] ?? "")].slice(0, column - 1).join("");
    const caret = [...this.#copied.slice(0, line - 1), start].join("\n").length;
    this.#text.setSelectionRange(caret, caret);
    this.#text.focus({ preventScroll: true });
    this.#lines.children[line - 1]?.scrollIntoView({ block: "center" });
  }
}
