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
    const extension = name.includes(".") ? "" : text?.trimStart().startsWith("<") ? ".pnml" : ".ddsa";
    return { file: text === null ? null : { name: name + extension, text }, remark: remark && (remark.includes(name) ? remark : `\`${name}\`: ${remark}`) };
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

/** The project with those of the files that it imports and lacks, directly or not. Each file serves for one path. */
export function complete(project: Project, files: TextFile[]): Project {
  for (const path of imports(project)) {
    const file = files.find((it) => isAt(it, path));
    if (file && !project.some(({ name }) => name === path)) return complete([...project, { ...file, name: path }], files.filter((it) => it !== file));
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

/** Whether it makes claims, and has no system for them. */
function isRules(file: TextFile): boolean {
  const has = (pattern: RegExp): boolean => pattern.test(file.text);
  const importsNet = imports([file]).some((path) => !/\.ddsa$/i.test(path));
  return isSource(file) && has(/^\s*(witness|property|invariant)\s/m) && !has(/^\s*(states|action|var)\s/m) && !importsNet;
}

/** The project with newer versions of files that it imports, if that is what all the files are. */
export function revise([model, ...imported]: Project, files: TextFile[]): Project | null {
  if (!files.every((file) => imported.filter(({ name }) => isAt(file, name)).length === 1)) return null;
  return [model, ...imported.map(({ name, text }) => ({ name, text: files.find((file) => isAt(file, name))?.text ?? text }))];
}

/**
 * One project for each file that no other imports, but each file of rules is applied to each net. Where the files have only
 * the one or the other, that of the project in hand is taken.
 */
export function gather(files: TextFile[], inHand: Project): Project[] {
  const imported = imports(files);
  const roots = files.filter((file) => !imported.some((path) => isAt(file, path)));
  const isNet = (file: TextFile): boolean => !isSource(file);
  const orInHand = (test: (file: TextFile) => boolean, others: TextFile[]): TextFile[] => (roots.some(test) ? roots : others).filter(test);
  const [nets, rules] = [orInHand(isNet, roots.some(isRules) ? inHand : []), orInHand(isRules, inHand.slice(0, 1))];
  const models = (roots.length > 0 ? roots : files.slice(0, 1)).filter((file) => isSource(file) && !(nets.length > 0 && isRules(file)));
  const ofNets = nets.flatMap((net) => (rules.length > 0 ? rules.map((it) => withClaims(net, it)) : [withClaims(net)]));
  return [...ofNets, ...models.map((file): Project => [file])].map((project) => complete(project, files));
}
