/** The page's end of the worker. Only the latest question gets a reply. */

import type { Asking, Question, Reply, Report } from "./messages.js";

/** How long a question waits for an outdated one, before the worker is replaced and must load its grammar again. */
const PATIENCE_MS = 1000;

export interface Listener {
  progress(status: string): void;
  reply(reply: Reply): void;
}

export class Parser {
  readonly #listener: Listener;
  #worker: Worker | undefined;
  #waiting: Asking | undefined;
  #lastId = 0;
  /** The question that the worker is busy with. */
  #working: number | undefined;

  constructor(listener: Listener) {
    this.#listener = listener;
  }

  ask(question: Question): void {
    const asking = { id: ++this.#lastId, question };
    this.#send(asking);
    const watch = setInterval(() => {
      if (this.#waiting !== asking || this.#working === asking.id) return clearInterval(watch);
      if (this.#working === undefined) return;
      this.stop();
      this.#send(asking);
    }, PATIENCE_MS);
  }

  stop(): void {
    this.#worker?.terminate();
    this.#worker = this.#waiting = this.#working = undefined;
  }

  #send(asking: Asking): void {
    this.#waiting = asking;
    this.#worker ??= this.#start();
    this.#worker.postMessage(asking);
  }

  #start(): Worker {
    const worker = new Worker(new URL("./worker.js", import.meta.url), { type: "module" });
    worker.onmessage = ({ data }: MessageEvent<Report>): void => {
      if (worker === this.#worker) this.#hear(data);
    };
    worker.onerror = (): void => {
      this.stop();
      this.#listener.reply({ warnings: [], answer: { view: "failure", message: "the parser could not be started" } });
    };
    return worker;
  }

  #hear(report: Report): void {
    this.#working = "working" in report ? report.id : undefined;
    if (report.id !== this.#waiting?.id) return;
    if ("reply" in report) {
      this.#waiting = undefined;
      this.#listener.reply(report.reply);
    } else {
      const megabytes = "downloaded" in report && (report.downloaded / 1e6).toFixed(1);
      this.#listener.progress(megabytes ? `Fetching the model: ${megabytes} MB` : "Parsing…");
    }
  }
}
