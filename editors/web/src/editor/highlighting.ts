// Colours, from the language server's semantic tokens. Their classes are `token-` and the type or a modifier.
import type { LSPPlugin } from "@codemirror/lsp-client";
import { Decoration } from "@codemirror/view";
import type { SemanticTokens, SemanticTokensParams } from "vscode-languageserver-protocol";
import { replaceableDecorations } from "./decorations.ts";

const [field, replace] = replaceableDecorations();
export const highlighting = field;

export async function refreshHighlighting({ view, client, uri }: LSPPlugin): Promise<void> {
  const { doc } = view.state;
  const tokens = await client.request<SemanticTokensParams, SemanticTokens | null>("textDocument/semanticTokens/full", { textDocument: { uri } });
  const legend = client.serverCapabilities?.semanticTokensProvider?.legend;
  if (!tokens || !legend || view.state.doc !== doc) return;
  const marks = [];
  for (let [at, line, column] = [0, 1, 0]; at < tokens.data.length; at += 5) {
    const [down = 0, right = 0, length = 0, type = 0, modifiers = 0] = tokens.data.slice(at, at + 5);
    [line, column] = [line + down, down === 0 ? column + right : right];
    const names = [legend.tokenTypes[type] ?? "", ...legend.tokenModifiers.filter((_, bit) => modifiers & (1 << bit))];
    const from = doc.line(line).from + column;
    if (length > 0) marks.push(Decoration.mark({ class: names.map((name) => `token-${name}`).join(" ") }).range(from, from + length));
  }
  view.dispatch({ effects: replace.of(Decoration.set(marks)) });
}
