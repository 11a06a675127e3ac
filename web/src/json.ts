/** JSON as the WebAssembly reads it. */

import { InputError } from "./errors.js";

/** Half of a surrogate pair becomes U+FFFD, as it does in any other encoding of a string. */
const wellFormed = (part: unknown): unknown => (typeof part === "string" ? part.replace(/\p{Cs}/gu, "\ufffd") : part);

export function toJson(value: unknown): string {
  return JSON.stringify(value, (_, part) => wellFormed(part));
}

/** No string that is well formed equals this. */
const LOG_OF_ZERO = "\ud800";

/** JSON has no `-Infinity`, but a number that is too large is read as that. */
export function latticeJson(lattice: object): string {
  const json = JSON.stringify(lattice, (_, part) => {
    if (part === -Infinity) return LOG_OF_ZERO;
    if (typeof part === "bigint" || Number.isNaN(part) || part === Infinity) {
      throw new InputError(`a lattice cannot hold the ${typeof part} ${part}`);
    }
    return wellFormed(part);
  });
  return json.replaceAll(JSON.stringify(LOG_OF_ZERO), "-1e999");
}
