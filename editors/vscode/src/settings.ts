import * as vscode from "vscode";

export interface Settings {
  program: string;
  /** The server's `initializationOptions`. */
  server: { verify: boolean | undefined; timeoutMs: number | undefined };
}

export function settings(): Settings {
  const ours = vscode.workspace.getConfiguration("ddsa");
  return {
    program: ours.get<string>("path", "").trim() || "ddsac",
    server: { verify: ours.get("verifyWhileTyping"), timeoutMs: ours.get("timeoutMs") },
  };
}
