// The examples, with what the tables in their README say of each.
import { readdirSync, readFileSync } from "node:fs";
import { join, sep } from "node:path";
import { fail, ROOT } from "./tools.js";

/** @returns {{ path: string, subject: string, shows: string, text: string }[]} */
export function examples() {
  const folder = join(ROOT, "examples");
  const rows = readFileSync(join(folder, "README.md"), "utf8").matchAll(/^\| \[[^\]]+\]\(([^)]+)\) \| ([^|]+) \| ([^|]+) \|/gm);
  const all = Array.from(rows, ([, path, subject, shows]) => ({ path, subject, shows, text: readFileSync(join(folder, path), "utf8") }));
  const files = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((name) => /\.(?!md$)\w+$/.test(name));
  const unlisted = files.find((name) => !all.some(({ path }) => path === name.replaceAll(sep, "/")));
  return unlisted ? fail(`examples/README.md has no row for ${unlisted}`) : all;
}
