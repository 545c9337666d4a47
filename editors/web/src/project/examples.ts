// The repository's examples, with what `examples/README.md` says of each.
import examples from "../../generated/examples.json";
import { complete, withClaims } from "./files.ts";
import { isSource, type Project, type TextFile } from "./project.ts";

export interface Example {
  /** Below `examples`. */
  path: string;
  subject: string;
  shows: string;
  text: string;
}

export const EXAMPLES: Example[] = examples;
export const FIRST_EXAMPLE = "auction.ddsa";

export function example(path: string): Project | null {
  const asFile = (it: Example): TextFile => ({ name: it.path.replace(/.*\//, ""), text: it.text });
  const file = EXAMPLES.filter((it) => it.path === path).map(asFile).at(0);
  return file ? complete(isSource(file) ? [file] : withClaims(file), EXAMPLES.map(asFile)) : null;
}
