/** The repository's files, and the command whose records the package must give. */

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

export const path = (name) => fileURLToPath(new URL(`../../${name}`, import.meta.url));
export const read = (name) => readFileSync(path(name), "utf8");
export const jsonLines = (text) => text.split("\n").flatMap((line) => (line ? [JSON.parse(line)] : []));

const COMMAND = process.env.UNDERLINK ?? path("target/debug/underlink");

export function run(args, options = {}, input = "") {
  const flags = Object.entries(options).flatMap(([name, value]) => [
    name === "k" ? "-k" : `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`,
    ...(value === true ? [] : [String(value)]),
  ]);
  return execFileSync(COMMAND, [...args, ...flags], { input, encoding: "utf8", stdio: "pipe" });
}

export const records = (args, options, input) => jsonLines(run(args, { ...options, format: "json" }, input));

/** Equal, but that floats may differ by rounding. */
export function assertClose(actual, expected, tolerance = 1e-9) {
  const rounded = (own, other) => {
    const isFloat = typeof own === "number" && typeof other === "number" && ![own, other].every(Number.isInteger);
    if (isFloat) return Math.abs(own - other) <= tolerance * Math.max(1, Math.abs(own)) ? other : own;
    if (typeof own !== "object" || own === null) return own;
    const entries = Object.entries(own).map(([key, value]) => [key, rounded(value, other?.[key])]);
    return Array.isArray(own) ? entries.map((entry) => entry[1]) : Object.fromEntries(entries);
  };
  assert.deepEqual(rounded(actual, expected), expected);
}
