// What the editor of one file can do.
import { acceptCompletion, closeBrackets, closeBracketsKeymap, closeCompletion, selectedCompletion } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { lintGutter, lintKeymap } from "@codemirror/lint";
import { findReferencesKeymap, formatKeymap, jumpToDefinitionKeymap, renameKeymap } from "@codemirror/lsp-client";
import { searchKeymap } from "@codemirror/search";
import { EditorState, Prec, type Extension } from "@codemirror/state";
import { EditorView, highlightActiveLineGutter, highlightSpecialChars, keymap, lineNumbers } from "@codemirror/view";
import { quickFix } from "./diagnostics.ts";
import { highlighting } from "./highlighting.ts";
import { notes } from "./notes.ts";

/** Tab is left to the browser, so that the keyboard can leave the editor. */
export const FOR_ANY_FILE: Extension = [
  lineNumbers(),
  highlightActiveLineGutter(),
  highlightSpecialChars(),
  history(),
  EditorView.lineWrapping,
  // The page opens a file that is dropped, where the editor would insert its text.
  EditorView.domEventHandlers({ drop: ({ dataTransfer }) => dataTransfer?.types.includes("Files") }),
  keymap.of([...defaultKeymap, ...historyKeymap, ...searchKeymap]),
];

/** After a name that is whole already, Enter starts a new line. */
function skipIdleCompletion(view: EditorView): boolean {
  const [name, { head }] = [selectedCompletion(view.state)?.displayLabel, view.state.selection.main];
  if (name && view.state.sliceDoc(Math.max(head - name.length, 0), head) === name) closeCompletion(view);
  return false;
}

/**
 * A phone's clipboard may send several lines as one key. Chromium then moves a verdict after them to a line of its own,
 * and CodeMirror takes that line back only if the edit took under 50 ms.
 */
function insertLines({ inputType, data }: InputEvent, view: EditorView): boolean {
  if (inputType !== "insertText" || !data?.includes("\n")) return false;
  view.dispatch(view.state.replaceSelection(data), { userEvent: "input.paste", scrollIntoView: true });
  return true;
}

export const FOR_SOURCE: Extension = [
  Prec.highest(keymap.of([{ key: "Enter", run: skipIdleCompletion }])),
  // A prime is no quote, so it gets no partner.
  EditorState.languageData.of(() => [{ commentTokens: { line: "//" }, closeBrackets: { brackets: ["(", "[", "{", '"', "`"] } }]),
  closeBrackets(),
  bracketMatching(),
  lintGutter(),
  highlighting,
  notes,
  EditorView.domEventHandlers({ beforeinput: insertLines }),
  keymap.of([
    { key: "Tab", run: acceptCompletion },
    { key: "Mod-.", run: quickFix },
    ...closeBracketsKeymap,
    ...lintKeymap,
    ...formatKeymap,
    ...renameKeymap,
    ...jumpToDefinitionKeymap,
    ...findReferencesKeymap,
  ]),
];
