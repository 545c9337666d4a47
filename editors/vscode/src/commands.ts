import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { basename, dirname } from "node:path";
import * as vscode from "vscode";
import { report } from "./report";
import { settings } from "./settings";

const MODEL = /\.(ddsa|pnmlx?|apnml|tapn|bpmn|dmn|decl|xml)$/i;
const CTRL_C = "\x03";

/** The open reports, by the path of their model. */
const panels = new Map<string, vscode.WebviewPanel>();
/** The terminal of the latest command. */
let terminal: vscode.Terminal | undefined;

/** The path of the model that a command is about, once it and the files that it may import are saved. */
async function savedModel(file: vscode.Uri | undefined): Promise<string | undefined> {
  const document = file ? await vscode.workspace.openTextDocument(file) : vscode.window.activeTextEditor?.document;
  if (document?.uri.scheme !== "file" || !(document.languageId === "ddsa" || MODEL.test(document.fileName))) {
    void vscode.window.showErrorMessage("Open a saved .ddsa file, a net or a diagram first.");
    return undefined;
  }
  for (const open of vscode.workspace.textDocuments) {
    const matters = open === document || (open.languageId === "ddsa" && !open.isUntitled);
    if (matters && open.isDirty && !(await open.save())) {
      void vscode.window.showErrorMessage(`Cannot save ${basename(open.fileName)}, so nothing was run.`);
      return undefined;
    }
  }
  return document.fileName;
}

export async function runInTerminal(verb: "verify" | "sound", file?: vscode.Uri): Promise<void> {
  const path = await savedModel(file);
  if (path === undefined) {
    return;
  }
  const pty = running(settings().program, [verb, "--color", "always", "--", basename(path)], dirname(path));
  terminal?.dispose();
  terminal = vscode.window.createTerminal({ name: `${verb} ${basename(path)}`, pty });
  terminal.show(true);
}

/** A task would do, but it reports the exit status of a claim that fails as a failure to launch. */
function running(program: string, args: string[], cwd: string): vscode.Pseudoterminal {
  const output = new vscode.EventEmitter<string>();
  const write = (text: string): void => {
    output.fire(text.replaceAll("\n", "\r\n"));
  };
  let child: ChildProcessWithoutNullStreams | undefined;
  return {
    onDidWrite: output.event,
    open: (): void => {
      child = spawn(program, args, { cwd });
      child.stdout.setEncoding("utf8").on("data", write);
      child.stderr.setEncoding("utf8").on("data", write);
      child.on("error", (error) => {
        write(`${error.message}\n`);
      });
      child.on("close", () => {
        write("\nFinished.\n");
      });
    },
    handleInput: (typed: string): void => {
      if (typed === CTRL_C) {
        child?.kill("SIGINT");
      }
    },
    close: (): void => {
      child?.kill();
    },
  };
}

export async function showReport(file?: vscode.Uri): Promise<void> {
  const path = await savedModel(file);
  if (path === undefined) {
    return;
  }
  const stop = new AbortController();
  const title = `Verifying ${basename(path)}`;
  try {
    const progress = { location: vscode.ProgressLocation.Notification, title, cancellable: true };
    const page = await vscode.window.withProgress(progress, (_progress, cancel) => {
      cancel.onCancellationRequested(() => {
        stop.abort();
      });
      return report(settings().program, path, stop.signal);
    });
    panelFor(path).webview.html = page;
  } catch (error) {
    if (!stop.signal.aborted) {
      const [reason] = (error instanceof Error ? error.message : String(error)).split("\n");
      void vscode.window.showErrorMessage(`No report for ${basename(path)}: ${reason}`);
    }
  }
}

function panelFor(path: string): vscode.WebviewPanel {
  const open = panels.get(path);
  if (open) {
    open.reveal();
    return open;
  }
  // The page is self-contained, so it needs no file of this machine.
  const options = { enableScripts: true, retainContextWhenHidden: true, localResourceRoots: [] };
  const title = `Report: ${basename(path)}`;
  const panel = vscode.window.createWebviewPanel("ddsa.report", title, vscode.ViewColumn.Beside, options);
  panel.onDidDispose(() => panels.delete(path));
  panels.set(path, panel);
  return panel;
}
