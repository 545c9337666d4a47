import { execFile } from "node:child_process";
import { promisify } from "node:util";
import * as vscode from "vscode";
import { LanguageClient } from "vscode-languageclient/node";
import { settings } from "./settings";

/** The `ddsac lsp` process and its client. */
export class Server {
  private client: LanguageClient | undefined;
  /** Starts and stops take turns, so that two quick changes of a setting leave one process. */
  private turn: Promise<void> = Promise.resolve();

  restart(): Promise<void> {
    return this.replace(start);
  }

  stop(): Promise<void> {
    return this.replace(() => Promise.resolve(undefined));
  }

  private replace(next: () => Promise<LanguageClient | undefined>): Promise<void> {
    const work = async (): Promise<void> => {
      const old = this.client;
      this.client = undefined;
      // A server that has died cannot be stopped, and need not be.
      await old?.dispose().catch(() => undefined);
      this.client = await next();
    };
    this.turn = this.turn.then(work, work);
    return this.turn;
  }
}

async function start(): Promise<LanguageClient | undefined> {
  const { program, server } = settings();
  try {
    await promisify(execFile)(program, ["--version"], { timeout: 10_000 });
  } catch {
    void offerSetting(program);
    return undefined;
  }
  const documentSelector = ["file", "untitled"].map((scheme) => ({ scheme, language: "ddsa" }));
  const command = { command: program, args: ["lsp"] };
  const client = new LanguageClient("ddsa", "ddsac", command, { documentSelector, initializationOptions: server });
  await client.start();
  return client;
}

async function offerSetting(program: string): Promise<void> {
  const message = `Cannot run "${program}". Install ddsac, or give its path in the setting ddsa.path.`;
  if (await vscode.window.showErrorMessage(message, "Open Setting")) {
    await vscode.commands.executeCommand("workbench.action.openSettings", "ddsa.path");
  }
}
