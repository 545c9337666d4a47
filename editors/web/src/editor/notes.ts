// Each verdict, after its claim.
import { LSPPlugin } from "@codemirror/lsp-client";
import { Decoration, WidgetType, type EditorView } from "@codemirror/view";
import { html } from "report/dom.js";
import type { Verdicts } from "../engine/protocol.ts";
import { replaceableDecorations } from "./decorations.ts";

const [field, replace] = replaceableDecorations();
export const notes = field;

class Note extends WidgetType {
  constructor(
    readonly text: string,
    readonly standing: string,
    readonly choose: () => void,
  ) {
    super();
  }

  toDOM(): HTMLElement {
    // The report's list does the same by keyboard.
    const element = Object.assign(html("span", `note ${this.standing}`), { title: "Show in the results", onclick: this.choose });
    // The style shows this. A browser may take the text of an element for part of an edit around it.
    element.dataset.text = this.text;
    return element;
  }
}

export function showNotes(view: EditorView, all: Verdicts["notes"], choose: (claim: string) => void): void {
  const plugin = LSPPlugin.get(view);
  if (!plugin) return;
  const widgets = all.map(({ claim, standing, hint }) => {
    const widget = new Note(typeof hint.label === "string" ? hint.label : "", standing, () => { choose(claim); });
    // Beyond any comment, and out of the way of what is typed at the claim's end.
    return Decoration.widget({ widget, side: 1 }).range(view.state.doc.lineAt(plugin.fromPosition(hint.position)).to);
  });
  view.dispatch({ effects: replace.of(Decoration.set(widgets, true)) });
}
