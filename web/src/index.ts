/** An exact weighted chart parser for pregroup grammars, CFG, LCFRS and the Lambek calculus. Start with {@link load}. */

export {
  DivergesError,
  type ErrorKind,
  FileError,
  InputError,
  LimitError,
  UndecidedError,
  UnderlinkError,
  UnsupportedError,
} from "./errors.js";
export type { Grammar } from "./grammar.js";
export { load, splitSentences } from "./load.js";
export type * from "./options.js";
export type * from "./records.js";
export type * from "./traces.js";
