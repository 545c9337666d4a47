// From the files that the user opens or drops to projects.
import { ask } from "../engine/runner.ts";
import { isDiagram, uses } from "./diagrams.ts";
import { isDeclare, isNet, isSource, stem, type Project, type TextFile } from "./project.ts";

/** One byte more than the engine reads, which is enough for it to refuse a file. */
const MOST_READ_BYTES = (64 << 20) + 1;

/** The file as text, unless it has none, and what is to be said of it. */
export async function read(file: File): Promise<{ file: TextFile | null; remark: string | null }> {
  // The name must be fit to stand in an `import`.
  const name = file.name.toWellFormed().replace(/["“”„\\\p{Cc}]/gu, "_");
  try {
    const bytes = await file.slice(0, MOST_READ_BYTES).arrayBuffer();
    const { text, remark } = await ask({ kind: "decode", name, bytes }, "decoded");
    const extension = hidesDeclare(name, text ?? "") ? ".decl" : name.includes(".") ? "" : extensionFor(text ?? "");
    return { file: text === null ? null : { name: name + extension, text }, remark: remark && (remark.includes(name) ? remark : `\`${name}\`: ${remark}`) };
  } catch (error) {
    return { file: null, remark: `Cannot read \`${name}\`: ${(error as Error).message}` };
  }
}

/** Whether the file starts as a Declare model does, under a name that does not say so. */
function hidesDeclare(name: string, text: string): boolean {
  return !/\.(ddsa|decl)$/i.test(name) && (text.split("\n").find((line) => !/^\s*(#|$)/.test(line)) ?? "").trimStart().startsWith("activity ");
}

function extensionFor(text: string): string {
  if (!text.trimStart().startsWith("<")) return ".ddsa";
  return text.includes("omg.org/spec/BPMN") ? ".bpmn" : text.includes("omg.org/spec/DMN") ? ".dmn" : ".pnml";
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

/** The project with those of the files that it imports or its diagrams use, and that it lacks, directly or not. Each file serves for one path. */
export function complete(project: Project, files: TextFile[]): Project {
  for (const path of imports(project)) {
    const file = files.find((it) => isAt(it, path));
    if (file && !project.some(({ name }) => name === path)) return complete([...project, { ...file, name: path }], files.filter((it) => it !== file));
  }
  for (const diagram of project.filter(isDiagram)) {
    const beside = (file: TextFile): string => diagram.name.replace(/[^/]*$/, () => file.name);
    const file = files.find((it) => !project.some(({ name }) => name === beside(it)) && uses(diagram, it));
    if (file) return complete([...project, { ...file, name: beside(file) }], files.filter((it) => it !== file));
  }
  return project;
}

/** A net or a diagram with a file for its claims: the given rules, or a first claim. */
export function withClaims(net: TextFile, rules?: TextFile): Project {
  const names = isDiagram(net) ? "variables, and tasks and events by their labels" : "the net's places, transitions and variables";
  const first = `// Claims can name ${names}.
// Ctrl-Space lists them. \`import std.declare\` adds templates
// such as \`response(a, b)\`.

/// Some run reaches the end.
witness can_end: true
`;
  return [{ name: rules?.name ?? `${stem(net.name)}.claims.ddsa`, text: `import "${net.name}"\n\n${rules?.text ?? first}` }, net];
}

/** The project with Declare files as rules for logs. They replace those of the same names. */
export function withRules([model, ...others]: Project, rules: TextFile[]): Project {
  const added = new Map(rules.filter(isDeclare).map((file) => [file.name, file]));
  return [model, ...others.filter(({ name }) => !added.has(name)), ...added.values()];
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
 * One project for each file that no other imports or uses, but each file of rules is applied to each net or diagram. Where the
 * files have only the one or the other, that of the project in hand is taken.
 */
export function gather(files: TextFile[], inHand: Project): Project[] {
  const imported = imports(files);
  const isUsed = (file: TextFile, among: TextFile[]): boolean => among.some((other) => uses(other, file) && !uses(file, other));
  const unneeded = files.filter((file) => !imported.some((path) => isAt(file, path)) && !isUsed(file, files));
  const roots = unneeded.length > 0 ? unneeded : files.slice(0, 1);
  const netsInHand = roots.some(isRules) ? inHand.filter((file) => !isUsed(file, inHand)) : [];
  const orInHand = (test: (file: TextFile) => boolean, others: TextFile[]): TextFile[] => (roots.some(test) ? roots : others).filter(test);
  const [nets, rules] = [orInHand(isNet, netsInHand), orInHand(isRules, inHand.slice(0, 1))];
  const models = roots.filter((file) => !isNet(file) && !(nets.length > 0 && isRules(file)));
  const ofNets = nets.flatMap((net) => (rules.length > 0 ? rules.map((it) => withClaims(net, it)) : [withClaims(net)]));
  const atHand = [...files, ...inHand.filter(isDiagram)];
  return [...ofNets, ...models.map((file): Project => [file])].map((project) => complete(project, atHand));
}
