/** Words over their simple types, with the links so far. The library draws only whole parses. */

import type { Pair } from "../../src/index.js";
import { html, svg } from "../dom.js";
import { visible } from "../wording.js";

/** In pixels. */
const [CELL, GAP, WORDS, TYPES, FOOT, LEVEL] = [9.2, 20, 20, 48, 58, 13];

export interface Wiring {
  words: readonly string[];
  types: readonly string[];
  links: readonly Pair[];
  /** The class of the simple type at a position, and of a link. */
  typeClass?(position: number): string;
  linkClass?(link: Pair): string;
  /** Room is left for links that nest this deep. */
  depth?: number;
}

export function simplesOf(type: string): string[] {
  return type.split(" ").filter((simple) => simple !== "1");
}

/** `n.l.l` as a name and the superscript `ll`. */
export function splitSimple(simple: string): [name: string, adjoints: string] {
  const [name = "", ...marks] = simple.split(".");
  return [name, marks.join("")];
}

export function simpleType(simple: string): HTMLElement {
  const [name, adjoints] = splitSimple(simple);
  return html("span", { className: "type" }, name, html("sup", {}, adjoints));
}

function width(text: string): number {
  const wide = text.match(/[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{Emoji_Presentation}]/gu);
  return CELL * ([...text].length + (wide?.length ?? 0));
}

/** How deep each link hangs: one level below the deepest that it encloses. */
export function levels(links: readonly Pair[]): number[] {
  const outermost: { left: number; level: number }[] = [];
  return links.map(([left]) => {
    let level = 1;
    while ((outermost.at(-1)?.left ?? -1) > left) level = Math.max(level, (outermost.pop()?.level ?? 0) + 1);
    outermost.push({ left, level });
    return level;
  });
}

/** Links must be sorted by their right ends. */
export function wires({ words, types, links, typeClass, linkClass, depth = 0 }: Wiring): Element {
  const [centres, texts]: [number[], Element[]] = [[], []];
  let left = GAP / 2;
  types.forEach((type, at) => {
    const [word, simples] = [visible(words[at] ?? ""), simplesOf(type).map(splitSimple)];
    const rooms = simples.map((parts) => width(parts.join("")) + 14);
    const typeRoom = rooms.reduce((sum, room) => sum + room, 0);
    const wordRoom = Math.max(width(word), typeRoom);
    texts.push(svg("text", { x: left + wordRoom / 2, y: WORDS, class: "word" }, word));
    let x = left + (wordRoom - typeRoom) / 2;
    simples.forEach(([name, adjoints], own) => {
      const room = rooms[own] ?? 0;
      const box = svg("rect", { x: x + 2, y: TYPES - 18, width: room - 4, height: 25, rx: 5 });
      const label = svg("text", { x: x + room / 2, y: TYPES }, name, svg("tspan", { dy: -5 }, adjoints));
      texts.push(svg("g", { class: typeClass?.(centres.length) ?? "" }, box, label));
      centres.push(x + room / 2);
      x += room;
    });
    left += wordRoom + GAP;
  });
  const depths = levels(links);
  const cups = links.map((link, at) => {
    const [from = 0, to = 0] = link.map((end) => centres[end]);
    const bend = FOOT + LEVEL * (depths[at] ?? 1) - 8;
    const d = `M${from} ${FOOT}V${bend}q0 8 8 8H${to - 8}q8 0 8 -8V${FOOT}`;
    return svg("path", { d, class: linkClass?.(link) ?? "" });
  });
  const height = FOOT + LEVEL * depths.reduce((most, own) => Math.max(most, own), depth) + 6;
  const label = types.map((type, at) => `${words[at]}: ${type}`).join(", ");
  return svg("svg", { class: "wires", width: left - GAP / 2, height, role: "img", "aria-label": label }, cups, texts);
}
