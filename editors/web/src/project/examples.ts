// The repository's examples, with what `examples/README.md` says of each.
import examples from "../../generated/examples.json";
import { complete, withClaims, withRules } from "./files.ts";
import type { Log } from "./log.ts";
import { isNet, isSource, stem, type Project, type TextFile } from "./project.ts";

export interface Example {
  /** Below `examples`. */
  path: string;
  subject: string;
  shows: string;
  text: string;
  /** The text of the CSV file of the same name, if there is one. */
  log: string | null;
}

export const EXAMPLES: Example[] = examples;
export const FIRST_EXAMPLE = "auction.ddsa";

export function example(path: string): Project | null {
  const asFile = (it: Example): TextFile => ({ name: it.path.replace(/.*\//, ""), text: it.text });
  const file = EXAMPLES.filter((it) => it.path === path).map(asFile).at(0);
  if (!file) return null;
  const namesakes = EXAMPLES.filter((it) => isSource(file) && stem(it.path) === stem(path)).map(asFile);
  return withRules(complete(isNet(file) ? withClaims(file) : [file], EXAMPLES.map(asFile)), namesakes);
}

export function exampleLog(path: string): Log | null {
  const text = EXAMPLES.find((it) => it.path === path)?.log;
  return text ? { file: new File([text], `${stem(path.replace(/.*\//, ""))}.csv`), isExample: true } : null;
}
