/** Numbers and messages, as the page shows them. */

import { html } from "./dom.js";

/** A weight to three digits, from its logarithm, however far it is from 1. */
export function weight(ln: number): string {
  const exponent = Math.floor(ln / Math.LN10 + 2e-4);
  if (Math.abs(exponent) < 5) return String(Number(Math.exp(ln).toPrecision(3)));
  return `${Number(Math.exp(ln - exponent * Math.LN10).toPrecision(3))}e${exponent}`;
}

export function percent(probability: number): string {
  if (probability > 0 && probability < 0.001) return "under 0.1%";
  if (probability >= 0.9995 && probability < 1 - 1e-9) return "over 99.9%";
  return `${Number((100 * probability).toFixed(1))}%`;
}

/** A count, which may be endless or have thousands of digits. */
export function count(digits: string): string {
  if (digits === "inf") return "infinitely many";
  if (digits.length <= 15) return Number(digits).toLocaleString("en");
  return `about ${digits[0]}.${digits[1]}e${digits.length - 1}`;
}

function spelt(character: string): string {
  const short = { "\n": "\\n", "\r": "\\r", "\t": "\\t" }[character];
  return short ?? `\\u{${character.charCodeAt(0).toString(16)}}`;
}

/** A word or character that would not be seen, spelt out. */
export function visible(word: string): string {
  return word === " " ? "␣" : word.replace(/[\p{Cc}\p{Bidi_Control}]/gu, spelt);
}

/** One of the library's messages as a sentence. What it has in backquotes is code, and advice on flags is left out. */
export function sentence(message: string): (Node | string)[] {
  const text = message.replace(/; [^;`]*(--[a-z]|the option )[^;`]*$/, "").replace(/^[a-z]/, (c) => c.toUpperCase());
  const parts = (/[.?]$/.test(text) ? text : `${text}.`).split(/`([^`]+)`/);
  return parts.map((part, at) => (at % 2 ? html("code", {}, part) : part));
}

export function notice(kind: "error" | "warning", message: string): HTMLElement {
  return html("p", { className: `notice ${kind}` }, sentence(message));
}
