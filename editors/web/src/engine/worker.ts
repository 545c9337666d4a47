// The script of each worker. It hands calls to the engine, and tells of a crash, after which the page ends it.
import { decode, initSync, LanguageServer, run } from "../../generated/engine.js";
import { LogReader } from "./log-reader.ts";
import type { Answer, Call, Crash } from "./protocol.ts";

let memory: WebAssembly.Memory | undefined;
let log: LogReader | null = null;
let server: LanguageServer | undefined;
/** The editor's messages are handed over together, so that a burst of edits costs one check. */
const waiting: string[] = [];

function answer(message: Answer): void {
  postMessage(message);
}

function crash(cause: Crash["cause"], detail: string): void {
  answer({ kind: "crash", cause, detail });
}

Object.assign(globalThis, {
  ddsacHost: {
    emit: (json: string): void => { answer(JSON.parse(json) as Answer); },
    readLog: (offset: bigint, into: Uint8Array): number => log?.read(Number(offset), into) ?? -1,
    panicked: (message: string): void => { crash(message.includes("capacity overflow") ? "memory" : "fault", message); },
  },
});

/** Where memory runs out, the engine traps without a panic. */
function guard(work: () => void): void {
  try {
    work();
  } catch (error) {
    const text = String(error);
    crash(/call stack|recursion/i.test(text) ? "stack" : /unreachable|allocat|out of memory/i.test(text) ? "memory" : "fault", text);
  }
}

function serve(): void {
  server ??= new LanguageServer();
  for (const message of server.receive(waiting.splice(0))) answer({ kind: "lsp", message });
}

function receive(call: Call): void {
  switch (call.kind) {
    case "start":
      memory = initSync({ module: call.module }).memory;
      return;
    case "lsp":
      if (waiting.push(call.message) === 1) setTimeout(guard, 0, serve);
      return;
    case "run":
      log = call.job.task.kind === "replay" ? new LogReader(call.job.task.file) : null;
      run(JSON.stringify(call.job));
      break;
    case "decode":
      answer({ kind: "decoded", ...(JSON.parse(decode(call.name, new Uint8Array(call.bytes))) as { text: string | null; remark: string | null }) });
      break;
  }
  answer({ kind: "done", memoryBytes: memory?.buffer.byteLength ?? 0 });
}

addEventListener("message", ({ data }: MessageEvent<Call>) => {
  guard(() => { receive(data); });
});
