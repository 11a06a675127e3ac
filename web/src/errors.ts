/** Why there is no answer. A sentence with no parse is an answer, and throws nothing. */

/** `internal` is a bug in Underlink. It ends only the call that met it. */
export type ErrorKind = "input" | "limit" | "undecided" | "diverges" | "unsupported" | "io" | "internal";

interface Details {
  line?: number | null;
  column?: number | null;
  exhausted?: "memory" | "time" | null;
  cause?: unknown;
}

/** Any of Underlink's errors, with its reason and as much of its place as is known. */
export class UnderlinkError extends Error {
  override readonly name: string = "UnderlinkError";
  readonly kind: ErrorKind = "internal";
  /** The message without the place. */
  readonly reason: string;
  /** From 1. */
  readonly line: number | undefined;
  /** In code points, from 1. */
  readonly column: number | undefined;
  /** The part of the budget that ran out, if one did. */
  readonly exhausted: "memory" | "time" | undefined;

  constructor(reason: string, { line, column, exhausted, cause }: Details = {}) {
    const place = [line && `line ${line}`, column && `column ${column}`].filter(Boolean).join(", ");
    super(place ? `${place}: ${reason}` : reason, cause === undefined ? {} : { cause });
    this.reason = reason;
    this.line = line ?? undefined;
    this.column = column ?? undefined;
    this.exhausted = exhausted ?? undefined;
  }
}

/** A grammar, sentence or option is malformed. */
export class InputError extends UnderlinkError {
  override readonly name = "InputError";
  override readonly kind = "input";
}

/** The work needs more than its budget, or passes a fixed limit. */
export class LimitError extends UnderlinkError {
  override readonly name = "LimitError";
  override readonly kind = "limit";
}

/** A forced engine cannot settle this question for this sentence. */
export class UndecidedError extends UnderlinkError {
  override readonly name = "UndecidedError";
  override readonly kind = "undecided";
}

/** A cycle makes the answer unbounded. */
export class DivergesError extends UnderlinkError {
  override readonly name = "DivergesError";
  override readonly kind = "diverges";
}

/** The engine or formalism never answers this kind of question. */
export class UnsupportedError extends UnderlinkError {
  override readonly name = "UnsupportedError";
  override readonly kind = "unsupported";
}

/** A file could not be read or fetched. */
export class FileError extends UnderlinkError {
  override readonly name = "FileError";
  override readonly kind = "io";
}

const KINDS: Partial<Record<ErrorKind, typeof UnderlinkError>> = {
  input: InputError,
  limit: LimitError,
  undecided: UndecidedError,
  diverges: DivergesError,
  unsupported: UnsupportedError,
  io: FileError,
};

/** A flag of the command, or else the user's own text, which is in backquotes. */
const FLAG = /`[^`]*`|(?<![^\s(])--([a-z]+(?:-[a-z]+)*)/g;

/** The text with this package's options for the command's flags: `--max-memory` becomes `maxMemory`. */
function withOptions(text: string): string {
  const option = (flag: string): string =>
    flag.replace("grammar-", "").replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
  return text.replace(FLAG, (whole, flag?: string) => (flag ? `the option ${option(flag)}` : whole));
}

/** The error that the WebAssembly wrote as JSON. */
export function readError(json: string): UnderlinkError {
  const { kind, reason, ...details }: { kind: ErrorKind; reason: string } & Details = JSON.parse(json);
  return new (KINDS[kind] ?? UnderlinkError)(withOptions(reason), details);
}
