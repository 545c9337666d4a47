// The repository's examples, with what `examples/README.md` says of each.
import examples from "../../generated/examples.json";
import { withClaims } from "./files.ts";
import { isSource, type Project } from "./project.ts";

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
  const text = EXAMPLES.find((it) => it.path === path)?.text;
  if (text === undefined) return null;
  const file = { name: path.replace(/.*\//, ""), text };
  return isSource(file) ? [file] : withClaims(file);
}
