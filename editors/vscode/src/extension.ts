import * as vscode from "vscode";
import { runInTerminal, showReport } from "./commands";
import { Server } from "./server";

const server = new Server();

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  context.subscriptions.push(
    vscode.commands.registerCommand("ddsa.verify", (file?: vscode.Uri) => runInTerminal("verify", file)),
    vscode.commands.registerCommand("ddsa.sound", (file?: vscode.Uri) => runInTerminal("sound", file)),
    vscode.commands.registerCommand("ddsa.showReport", showReport),
    vscode.commands.registerCommand("ddsa.restart", () => server.restart()),
    vscode.workspace.onDidChangeConfiguration(async (change) => {
      if (change.affectsConfiguration("ddsa")) {
        await server.restart();
      }
    }),
  );
  await server.restart();
}

export function deactivate(): Promise<void> {
  return server.stop();
}
