// BPMN and DMN files name each other's processes and decisions, and never each other's paths.
import type { TextFile } from "./project.ts";

export function isDiagram({ name }: TextFile): boolean {
  return /\.(bpmn|dmn)$/i.test(name);
}

/** The ids that a pattern finds, without a namespace prefix. */
function ids(file: TextFile, pattern: RegExp): string[] {
  return isDiagram(file) ? Array.from(file.text.matchAll(pattern), ([, id = ""]) => id.replace(/^.*:/, "")) : [];
}

/** Whether the diagram calls a process or evaluates a decision that it lacks, and that the other file has. */
export function uses(diagram: TextFile, other: TextFile): boolean {
  const defined = (file: TextFile): Set<string> => new Set(ids(file, /<(?:[\w.-]+:)?(?:process|decision)\s(?:[^<>]*\s)?id\s*=\s*["']([^"']+)/g));
  const [own, offered] = [defined(diagram), defined(other)];
  const wanted = ids(diagram, /[\s:](?:calledElement|processId|decisionRef|decisionId)\s*=\s*["']([^"']+)/g);
  return wanted.some((id) => offered.has(id) && !own.has(id));
}
