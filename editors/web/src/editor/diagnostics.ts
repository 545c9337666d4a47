// Errors and warnings in the editor, with the language server's quick fixes.
import { forEachDiagnostic, openLintPanel, setDiagnostics, type Action, type Diagnostic } from "@codemirror/lint";
import { LSPPlugin } from "@codemirror/lsp-client";
import type { Text } from "@codemirror/state";
import type { EditorView } from "@codemirror/view";
import { html, prose } from "report/dom.js";
import type * as lsp from "vscode-languageserver-protocol";

/** What is known of one version of a text. */
interface Known {
  checked?: lsp.Diagnostic[];
  /** These include the checker's. */
  searched?: lsp.Diagnostic[];
  fixes?: lsp.CodeAction[];
}

const known = new WeakMap<Text, Known>();

export async function refreshDiagnostics(plugin: LSPPlugin, checked: lsp.Diagnostic[]): Promise<void> {
  const { view, client, uri } = plugin;
  const { doc } = view.state;
  const range = { start: plugin.toPosition(0), end: plugin.toPosition(doc.length) };
  const params = { textDocument: { uri }, range, context: { diagnostics: [] } };
  const fixes = checked.length > 0 ? await client.request<lsp.CodeActionParams, lsp.CodeAction[] | null>("textDocument/codeAction", params) : [];
  if (view.state.doc === doc) show(view, { checked, fixes: fixes ?? [] });
}

/** Shows those that the search for verdicts has found, or with `undefined` forgets them. */
export function showSearched(view: EditorView, searched: lsp.Diagnostic[] | undefined): void {
  // The verdicts themselves stand after their claims.
  show(view, { searched: searched?.filter(({ code }) => !/^claim-(holds|fails|unknown)$/.test(String(code))) });
}

function show(view: EditorView, news: Known): void {
  const [plugin, { doc }] = [LSPPlugin.get(view), view.state];
  const now = { ...known.get(doc), ...news };
  known.set(doc, now);
  const all = now.searched ?? now.checked;
  if (!plugin || !all) return;
  const fixes = Map.groupBy(now.fixes ?? [], (fix) => identity(fix.diagnostics?.[0]));
  const convert = (diagnostic: lsp.Diagnostic): Diagnostic => {
    const message = typeof diagnostic.message === "string" ? diagnostic.message : diagnostic.message.value;
    return {
      from: plugin.fromPosition(diagnostic.range.start),
      to: plugin.fromPosition(diagnostic.range.end),
      severity: diagnostic.severity === 1 ? "error" : "warning",
      source: String(diagnostic.code),
      message,
      renderMessage: () => html("span", "", ...prose(message)),
      actions: fixes.get(identity(diagnostic))?.map((fix) => action(plugin, doc, fix)),
    };
  };
  view.dispatch(setDiagnostics(view.state, all.map(convert)));
}

function identity(diagnostic: lsp.Diagnostic | undefined): string {
  return JSON.stringify([diagnostic?.range, diagnostic?.message]);
}

function action(plugin: LSPPlugin, doc: Text, { title, edit }: lsp.CodeAction): Action {
  const { workspace } = plugin.client;
  const apply = (view: EditorView): void => {
    // Its positions are those of this version.
    if (view.state.doc !== doc) return;
    for (const [uri, edits] of Object.entries(edit?.changes ?? {})) {
      const offset = (position: lsp.Position): number => plugin.fromPosition(position, workspace.getFile(uri)?.doc);
      const changes = edits.map(({ range, newText }) => ({ from: offset(range.start), to: offset(range.end), insert: newText }));
      workspace.updateFile(uri, { changes, userEvent: "fix" });
    }
    view.focus();
  };
  return { name: title.replaceAll("`", ""), apply };
}

/** Applies the fix for the cursor's line if there is just one, and else lists all messages with theirs. */
export function quickFix(view: EditorView): boolean {
  const line = view.state.doc.lineAt(view.state.selection.main.head);
  const near: Action[] = [];
  forEachDiagnostic(view.state, ({ actions }, from, to) => {
    if (from <= line.to && line.from <= to) near.push(...(actions ?? []));
  });
  if (near.length !== 1) return openLintPanel(view);
  near[0]?.apply(view, line.from, line.to);
  return true;
}

/** Such as `1 error, 2 warnings`. */
export function tally(view: EditorView): { errors: number; text: string } {
  const counts = { error: 0, warning: 0 };
  forEachDiagnostic(view.state, ({ severity }) => counts[severity === "error" ? "error" : "warning"]++);
  const parts = Object.entries(counts).flatMap(([word, count]) => (count > 0 ? `${String(count)} ${word}${count === 1 ? "" : "s"}` : []));
  return { errors: counts.error, text: parts.join(", ") };
}
