// The left half of the page: an editor for each file of the project.
import { openLintPanel } from "@codemirror/lint";
import { formatDocument } from "@codemirror/lsp-client";
import type { Text } from "@codemirror/state";
import { EditorView } from "@codemirror/view";
import { fill, html } from "report/dom.js";
import type { Verdicts } from "../engine/protocol.ts";
import { asDocument, isSource, type Project, type TextFile } from "../project/project.ts";
import { byId } from "../ui/elements.ts";
import { Tabs } from "../ui/tabs.ts";
import { showSearched, tally } from "./diagnostics.ts";
import { Language } from "./language.ts";
import { showNotes } from "./notes.ts";
import { FOR_ANY_FILE, FOR_SOURCE } from "./setup.ts";

/** Colours and errors follow the typing this closely. */
const SYNC_DELAY_MS = 20;

interface Editor {
  file: TextFile;
  view: EditorView;
  /** The version that `file` has, so that a large net is not copied at each key. */
  doc?: Text;
}

export class Editors {
  readonly #language = new Language();
  readonly #all: [Editor, ...Editor[]];
  #shown: Editor;
  #timer: number | undefined;

  constructor(
    [model, ...others]: Project,
    readonly listener: { edited(): void; choseClaim(claim: string): void },
  ) {
    this.#all = [this.#create(model), ...others.map((file) => this.#create(file))];
    this.#shown = this.#all[0];
    const tabs = this.#all.map((editor) => ({ label: editor.file.name, panel: html("div", "editor", editor.view.dom), editor }));
    fill(byId("editors"), ...tabs.map(({ panel }) => panel));
    new Tabs(byId("files"), tabs, ({ editor }) => {
      this.#shown = editor;
      byId("format").hidden = !isSource(editor.file);
      this.#count();
    }).choose(tabs[0]);
    byId("format").onclick = (): void => { formatDocument(this.#shown.view); };
    byId("problems").onclick = (): void => { openLintPanel(this.#shown.view); };
    this.#language.sync();
  }

  get project(): Project {
    const [model, ...others] = this.#all;
    const current = (editor: Editor): TextFile => {
      const { doc } = editor.view.state;
      if (doc !== editor.doc) [editor.file, editor.doc] = [{ name: editor.file.name, text: doc.toString() }, doc];
      return editor.file;
    };
    return [current(model), ...others.map(current)];
  }

  /** They are about the text as it is now. With `null`, there are none. */
  showVerdicts(verdicts: Verdicts | null): void {
    const [{ view }] = this.#all;
    view.dom.parentElement?.classList.remove("outdated");
    showNotes(view, verdicts?.notes ?? [], (claim) => { this.listener.choseClaim(claim); });
    showSearched(view, verdicts?.diagnostics);
  }

  close(): void {
    clearTimeout(this.#timer);
    for (const { view } of this.#all) view.destroy();
    this.#language.end();
  }

  #create(file: TextFile): Editor {
    const { uri, languageId } = asDocument(file);
    const extensions = [
      isSource(file) ? FOR_SOURCE : [],
      FOR_ANY_FILE,
      this.#language.client.plugin(uri, languageId),
      EditorView.contentAttributes.of({ "aria-label": file.name }),
      EditorView.updateListener.of(({ docChanged, transactions }) => {
        if (docChanged) this.#edited();
        if (transactions.some(({ effects }) => effects.length > 0)) this.#count();
      }),
    ];
    return { file, view: new EditorView({ doc: file.text, extensions }) };
  }

  #edited(): void {
    this.#all[0].view.dom.parentElement?.classList.add("outdated");
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => { this.#language.sync(); }, SYNC_DELAY_MS);
    this.listener.edited();
  }

  #count(): void {
    const { errors, text } = tally(this.#shown.view);
    Object.assign(byId("problems"), { hidden: text === "", textContent: text, className: errors > 0 ? "fails" : "unknown" });
  }
}
