/** Fetching a file, in Node or a browser. */

import { FileError } from "./errors.js";
import type { LoadOptions } from "./options.js";

interface NodeProcess {
  getBuiltinModule?(name: "node:fs/promises"): {
    readFile(path: string | URL, options: { signal?: AbortSignal }): Promise<Uint8Array<ArrayBuffer>>;
  };
}

/** Asked for at run time, so that a bundler for browsers sees no import. */
const nodeFiles = () => (globalThis as { process?: NodeProcess }).process?.getBuiltinModule?.("node:fs/promises");

async function download(url: string | URL, { signal, onProgress }: LoadOptions): Promise<Uint8Array<ArrayBuffer>> {
  const response = await fetch(url, { signal });
  if (!response.ok) throw new Error(`the server answered ${response.status}`);
  let received = 0;
  const counter = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, next): void {
      received += chunk.length;
      onProgress?.(received);
      next.enqueue(chunk);
    },
  });
  return new Uint8Array(await new Response(response.body?.pipeThrough(counter)).arrayBuffer());
}

export async function readBytes(url: string | URL, options: LoadOptions = {}): Promise<Uint8Array<ArrayBuffer>> {
  const files = /^(https?|data|blob):/i.test(String(url)) ? undefined : nodeFiles();
  try {
    if (!files) return await download(url, options);
    return await files.readFile(/^file:/i.test(String(url)) ? new URL(url) : url, { signal: options.signal });
  } catch (cause) {
    options.signal?.throwIfAborted();
    throw new FileError(`${url} could not be read: ${cause instanceof Error ? cause.message : cause}`, { cause });
  }
}
