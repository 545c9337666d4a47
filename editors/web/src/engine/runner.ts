// Runs one call at a time, and starts a new engine after one that was stopped or has crashed.
import { explain, Instance } from "./instance.ts";
import type { Answer, Call } from "./protocol.ts";

/** WebAssembly never gives memory back, so an engine that has grown beyond this is replaced. */
const MOST_IDLE_BYTES = 256 << 20;

export class Runner {
  #instance: Instance | null = null;
  /** Of the call that is under way. */
  #listener: ((answer: Answer) => void) | null = null;

  /** Stops the call before. The last answer is `done` or `crash`. */
  start(call: Call, listener: (answer: Answer) => void): void {
    this.stop();
    this.#listener = listener;
    this.#instance ??= this.#spawn();
    this.#instance.send(call);
  }

  stop(): void {
    if (!this.#listener) return;
    this.#listener = null;
    this.#instance?.end();
    this.#instance = this.#spawn();
  }

  #spawn(): Instance {
    return new Instance((answer) => {
      const listener = this.#listener;
      if (answer.kind === "crash" || answer.kind === "done") this.#listener = null;
      if (answer.kind === "crash" || (answer.kind === "done" && answer.memoryBytes > MOST_IDLE_BYTES)) {
        this.#instance?.end();
        this.#instance = null;
      }
      listener?.(answer);
    });
  }
}

/** The one answer of a kind to a call, from an engine of its own. Errors in the model and crashes reject it. */
export function ask<Kind extends Answer["kind"]>(call: Call, kind: Kind): Promise<Extract<Answer, { kind: Kind }>> {
  return new Promise((resolve, reject) => {
    const instance = new Instance((answer) => {
      if (answer.kind === kind) resolve(answer as Extract<Answer, { kind: Kind }>);
      if (answer.kind === "crash") reject(new Error(explain(answer).join(". ")));
      if (answer.kind === "errors") reject(new Error(answer.errors.at(0)?.split("\n")[0] ?? "The file describes no system."));
      if (answer.kind === "done") instance.end();
    });
    instance.send(call);
  });
}
