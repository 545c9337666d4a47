// From the files that the user opens or drops to projects.
import { ask } from "../engine/runner.ts";
import { isSource, stem, type Project, type TextFile } from "./project.ts";

/** One byte more than the engine reads, which is enough for it to refuse a file. */
const MOST_READ_BYTES = (64 << 20) + 1;

/** The file as text, unless it has none, and what is to be said of it. */
export async function read(file: File): Promise<{ file: TextFile | null; remark: string | null }> {
  // The name must be fit to stand in an `import`.
  const name = file.name.toWellFormed().replace(/["“”„\\\p{Cc}]/gu, "_");
  try {
    const bytes = await file.slice(0, MOST_READ_BYTES).arrayBuffer();
    const { text, remark } = await ask({ kind: "decode", name, bytes }, "decoded");
    return { file: text === null ? null : { name, text }, remark };
  } catch (error) {
    return { file: null, remark: `Cannot read \`${name}\`: ${(error as Error).message}` };
  }
}

/** The paths that the files import. */
function imports(files: TextFile[]): string[] {
  const paths = ({ text }: TextFile): string[] => Array.from(text.matchAll(/^\s*import\s+"([^"/][^"]*)"/gm), ([, path]) => path ?? "");
  return files.filter(isSource).flatMap(paths);
}

/** A browser tells only the last part of a file's path. */
function isAt(file: TextFile, path: string): boolean {
  return path.split("/").at(-1) === file.name;
}

/** The project with those of the files that it imports and lacks, directly or not. */
export function complete(project: Project, files: TextFile[]): Project {
  for (const path of imports(project)) {
    const file = files.find((it) => isAt(it, path));
    if (file && !project.some(({ name }) => name === path)) return complete([...project, { ...file, name: path }], files);
  }
  return project;
}

/** A net with a file for its claims: the given rules, or a first claim. */
export function withClaims(net: TextFile, rules?: TextFile): Project {
  const first = `// Claims can name the net's places, transitions and variables.
// Ctrl-Space lists them. \`import std.declare\` adds templates
// such as \`response(a, b)\`.

/// Some run reaches the end.
witness can_end: true
`;
  return [{ name: rules?.name ?? `${stem(net.name)}.claims.ddsa`, text: `import "${net.name}"\n\n${rules?.text ?? first}` }, net];
}

/** One project for each file that no other imports. A file of rules that comes with nets is applied to each. */
export function gather(files: TextFile[]): Project[] {
  const imported = imports(files);
  const roots = files.filter((file) => !imported.some((path) => isAt(file, path)));
  const isRules = (file: TextFile): boolean =>
    isSource(file) && !/^\s*(states|action|var)\s/m.test(file.text) && imports([file]).every((path) => /\.ddsa$/i.test(path));
  const rules = roots.every(isSource) ? undefined : roots.find(isRules);
  const models = roots.length > 0 ? roots.filter((file) => file !== rules) : files.slice(0, 1);
  return models.map((file) => complete(isSource(file) ? [file] : withClaims(file, rules), files));
}
