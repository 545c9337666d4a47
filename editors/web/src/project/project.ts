// A model, with the files that it imports.
import type { TextDocumentItem } from "vscode-languageserver-protocol";

export interface TextFile {
  name: string;
  text: string;
}

/** The first file is the model. */
export type Project = [TextFile, ...TextFile[]];

const [MOST_FILES, LONGEST_NAME] = [50, 255];

/** Whether the file is in ddsac's own language. A net or a diagram is read through an `import`. */
export function isSource({ name }: TextFile): boolean {
  return /\.(ddsa|txt)$/i.test(name);
}

/** As the first file of a project, a Declare file is the model. As a later one, it has rules for logs. */
export function isDeclare({ name }: TextFile): boolean {
  return /\.decl$/i.test(name);
}

/** Whether it is a net, a diagram or a table. */
export function isNet(file: TextFile): boolean {
  return !isSource(file) && !isDeclare(file);
}

export function stem(name: string): string {
  return name.replace(/\.[^.]*$/, "");
}

export function asDocument(file: TextFile): TextDocumentItem {
  const uri = `file:///${file.name.split("/").map(encodeURIComponent).join("/")}`;
  return { uri, languageId: isSource(file) ? "ddsa" : "xml", version: 0, text: file.text.toWellFormed() };
}

/** What a link or the browser's storage holds, if that is a project. */
export function asProject(files: unknown): Project | null {
  if (!Array.isArray(files) || files.length > MOST_FILES || !files.every(isFile)) return null;
  const [first, ...others] = files.map(({ name, text }) => ({ name, text }));
  return first && new Set(files.map(({ name }) => name)).size === files.length ? [first, ...others] : null;
}

function isFile(file: unknown): file is TextFile {
  const { name, text } = Object(file) as Record<string, unknown>;
  const isName = typeof name === "string" && name.length <= LONGEST_NAME && /^[^/\p{Cc}\p{Cs}][^\p{Cc}\p{Cs}]*$/u.test(name);
  return isName && typeof text === "string";
}

export const STARTER: TextFile = {
  name: "model.ddsa",
  text: `var amount: rat = 0

states open, paid
initial open
final paid

// In a guard, \`amount\` is the old value and \`amount'\` the new one.
action order: open -> open when amount' > amount
action pay:   open -> paid when amount >= 10

/// A witness asks for one run.
witness can_pay: F paid

/// A property must hold on every complete run.
property pays_enough: G (paid -> amount >= 10)
`,
};
