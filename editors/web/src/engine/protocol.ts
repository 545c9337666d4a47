// What the page and the engine say to each other. The other side is `src/playground` in the repository's root.
import type { Diagnostic, InlayHint, TextDocumentItem } from "vscode-languageserver-protocol";

export type Task =
  | { kind: "verify" | "summary" | "ddsa" | "pnml" }
  | { kind: "sound"; safe: boolean }
  | { kind: "constraints"; nodes: number }
  | { kind: "automaton" | "product"; nodes: number; claim: string | null }
  | { kind: "chc"; claim: string };

export interface Job {
  /** The first is the model, and the others are there for it to import. */
  files: TextDocumentItem[];
  timeoutMs: number;
  task: Task;
}

export type Standing = "holds" | "fails" | "expected" | "surprise" | "unknown";

export interface Verdicts {
  /** For each claim; `null` while it is open. */
  standings: (Standing | null)[];
  notes: { claim: string; standing: Standing; hint: InlayHint }[];
  /** The checker's, and those that need a search. */
  diagnostics: Diagnostic[];
}

export type Result =
  /** An interim page comes with the one to show if the search does not go on. */
  | { kind: "page"; html: string; ifStopped?: string; verdicts?: Verdicts }
  | { kind: "summary"; entries: { isFinite: boolean; text: string }[] }
  | { kind: "picture"; svg: string; cut: string | null }
  | { kind: "remark"; text: string };

export interface Crash {
  kind: "crash";
  cause: "memory" | "stack" | "fault" | "loading";
  detail: string;
}

export type Answer =
  | Result
  | Crash
  /** There are none for a file that describes no system. */
  | { kind: "errors"; errors: string[] }
  | { kind: "claims"; names: string[] }
  | { kind: "searching"; claim: string }
  | { kind: "export"; text: string; warnings: string[] }
  | { kind: "decoded"; text: string | null; remark: string | null }
  | { kind: "lsp"; message: string }
  | { kind: "done"; memoryBytes: number };

export type Call =
  | { kind: "start"; module: WebAssembly.Module }
  | { kind: "run"; job: Job }
  | { kind: "decode"; name: string; bytes: ArrayBuffer }
  | { kind: "lsp"; message: string };
