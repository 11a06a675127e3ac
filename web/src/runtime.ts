/** The WebAssembly, which all grammars share. `native/src/host.rs` is the other side. */

import { FileError, LimitError, readError, UnderlinkError } from "./errors.js";
import { readBytes } from "./files.js";
import { toJson } from "./json.js";

interface Exports {
  memory: WebAssembly.Memory;
  underlink_start(): void;
  underlink_reserve(length: number): number;
  underlink_serve(length: number): void;
}

/** As `native/src/request.rs` reads it. */
export interface Request {
  action: string | object;
  grammar?: number;
  options?: object;
}

/** A grammar's file, and the request that loads it under a number of its own. */
export interface Loading {
  request: Request & { grammar: number };
  bytes: Uint8Array;
}

/** WebAssembly never gives memory back, so an instance that one question makes this much larger is dropped. */
const MOST_GROWTH = 256 * 2 ** 20;

class Instance {
  /** The numbers of the grammars that it has. */
  readonly grammars = new Set<number>();
  /** After a trap, its memory cannot be trusted. */
  isBroken = false;
  readonly #exports: Exports;
  #answer = "";
  readonly #decoder = new TextDecoder("utf-8", { ignoreBOM: true });
  #failure: UnderlinkError | undefined;

  constructor(module: WebAssembly.Module) {
    const host = {
      milliseconds: (): number => performance.now(),
      answer: (start: number, length: number): void => {
        this.#answer += this.#decoder.decode(this.#view(start, length), { stream: true });
      },
      fail: (start: number, length: number): void => {
        this.#failure = readError(new TextDecoder().decode(this.#view(start, length)));
      },
    };
    this.#exports = new WebAssembly.Instance(module, { host }).exports as unknown as Exports;
    this.#exports.underlink_start();
  }

  get size(): number {
    return this.#exports.memory.buffer.byteLength;
  }

  serve(request: Request, bytes: Uint8Array = new Uint8Array()): string {
    const json = new TextEncoder().encode(toJson(request));
    try {
      const length = json.length + bytes.length;
      const room = this.#view(this.#exports.underlink_reserve(length), length);
      room.set(json);
      room.set(bytes, json.length);
      this.#exports.underlink_serve(json.length);
    } catch (cause) {
      this.isBroken = true;
      // A panic has said why it trapped. A failed allocation and a full stack do not.
      this.#failure ??= new LimitError("this needs more memory or stack than WebAssembly has here", { cause });
    }
    const [answer, failure] = [this.#answer, this.#failure];
    [this.#answer, this.#failure] = ["", undefined];
    // An answer that failed may have ended within a character.
    this.#decoder.decode();
    if (failure) throw failure;
    return answer;
  }

  /** Addresses come as signed numbers. */
  #view(start: number, length: number): Uint8Array {
    return new Uint8Array(this.#exports.memory.buffer, start >>> 0, length >>> 0);
  }
}

/** Runs requests. It replaces an instance that has trapped or grown large, and loads grammars again as they are used. */
export class Runtime {
  static #shared: Promise<Runtime> | undefined;
  readonly #module: WebAssembly.Module;
  #instance: Instance | undefined;

  private constructor(module: WebAssembly.Module) {
    this.#module = module;
  }

  /** The first call fetches and compiles the WebAssembly. If that fails, the next call tries again. */
  static shared(): Promise<Runtime> {
    Runtime.#shared ??= readBytes(new URL("./underlink.wasm", import.meta.url))
      .then(async (bytes) => new Runtime(await WebAssembly.compile(bytes)))
      .catch((cause: unknown) => {
        Runtime.#shared = undefined;
        if (cause instanceof UnderlinkError) throw cause;
        throw new FileError(`underlink.wasm could not be compiled: ${cause}`, { cause });
      });
    return Runtime.#shared;
  }

  /** Gives what is known of the grammar, in JSON. */
  load({ request, bytes }: Loading): string {
    const instance = this.#current();
    const summary = instance.serve(request, bytes);
    instance.grammars.add(request.grammar);
    return summary;
  }

  ask(request: Request, loading?: Loading): string {
    const [instance, grammar] = [this.#current(), loading?.request.grammar];
    if (loading && !instance.grammars.has(loading.request.grammar)) this.load(loading);
    const size = instance.size;
    try {
      return instance.serve({ ...request, grammar });
    } finally {
      if (instance.isBroken || instance.size - size > MOST_GROWTH) this.#instance = undefined;
    }
  }

  free(grammar: number): void {
    if (this.#instance?.grammars.delete(grammar)) this.#current().serve({ action: "free", grammar });
  }

  #current(): Instance {
    if (!this.#instance || this.#instance.isBroken) this.#instance = new Instance(this.#module);
    return this.#instance;
  }
}
