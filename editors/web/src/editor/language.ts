// The connection to the language server, which has a worker to itself so that no search delays it.
import { hoverTooltips, LSPClient, LSPPlugin, serverCompletion } from "@codemirror/lsp-client";
import DOMPurify from "dompurify";
import type { PublishDiagnosticsParams } from "vscode-languageserver-protocol";
import { Instance } from "../engine/instance.ts";
import { refreshDiagnostics } from "./diagnostics.ts";
import { refreshHighlighting } from "./highlighting.ts";

/** Comments are shown as Markdown, and may come from a stranger's link. They get no link, picture or attribute. */
const HOVER_MARKUP = { ALLOWED_TAGS: ["p", "pre", "code", "em", "strong", "ul", "ol", "li", "br"], ALLOWED_ATTR: [], ALLOW_DATA_ATTR: false, ALLOW_ARIA_ATTR: false };
/** The first answer waits for the engine's download. */
const REQUEST_TIMEOUT_MS = 600_000;

export class Language {
  readonly client = new LSPClient({
    timeout: REQUEST_TIMEOUT_MS,
    sanitizeHTML: (markup): string => DOMPurify.sanitize(markup, HOVER_MARKUP),
    notificationHandlers: { "textDocument/publishDiagnostics": checked },
    extensions: [
      serverCompletion(),
      hoverTooltips(),
      { clientCapabilities: { textDocument: { semanticTokens: { augmentsSyntaxTokens: false } } } },
    ],
  });
  #instance: Instance | null = null;

  /** Sends the edits. A server that has crashed is started again only now, since the same text would crash it again. */
  sync(): void {
    this.client.sync();
    if (this.#instance) return;
    const handlers = new Set<(message: string) => void>();
    const instance = new Instance((answer) => {
      if (answer.kind === "lsp") handlers.forEach((handler) => { handler(answer.message); });
      if (answer.kind === "crash") {
        this.#instance = null;
        this.client.disconnect();
      }
    });
    this.#instance = instance;
    this.client.connect({
      send: (message) => { instance.send({ kind: "lsp", message }); },
      subscribe: (handler) => handlers.add(handler),
      unsubscribe: (handler) => handlers.delete(handler),
    });
  }

  end(): void {
    this.#instance?.end();
  }
}

/** The server has checked a file. Unless that has been edited since, the editor shows what it found. */
function checked(client: LSPClient, { uri, version, diagnostics }: PublishDiagnosticsParams): boolean {
  const file = client.workspace.getFile(uri);
  const view = file?.getView();
  const plugin = view && LSPPlugin.get(view);
  if (plugin && version === file?.version && plugin.unsyncedChanges.empty) {
    // An answer fails to come only where the server has crashed, and the verdicts tell of that.
    void Promise.allSettled([refreshHighlighting(plugin), refreshDiagnostics(plugin, diagnostics)]);
  }
  return true;
}
