// The licences of the packages and crates that the site is made of, which ask to be passed on with it.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { TARGET } from "./engine.js";
import { DIST, run, WEB } from "./tools.js";

/**
 * @param {string[]} bundled the files that went into the bundle
 * @returns {void}
 */
export function writeLicences(bundled) {
  const used = run("cargo", ["tree", "--locked", "-p", "ddsac-web", "--target", TARGET, "--edges", "normal,no-proc-macro", "--prefix", "none"]);
  /** @type {{ packages: { name: string, version: string, manifest_path: string }[] }} */
  const { packages } = JSON.parse(run("cargo", ["metadata", "--locked", "--format-version=1", "--filter-platform", TARGET]));
  const crates = packages.filter(({ name, version }) => used.includes(`\n${name} v${version}`));
  const folders = new Map(crates.map((crate) => [crate.name, dirname(crate.manifest_path)]));
  for (const file of bundled) {
    const [folder, name] = /^node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(file) ?? [];
    if (folder) folders.set(name, join(WEB, folder));
  }
  /** Many share one text. @type {Map<string, string[]>} */
  const users = new Map();
  for (const [name, folder] of folders) {
    for (const file of readdirSync(folder, { withFileTypes: true })) {
      if (!file.isFile() || !/^(licen[cs]e|copying|notice)/i.test(file.name)) continue;
      const text = readFileSync(join(folder, file.name), "utf8").trim();
      users.set(text, [...(users.get(text) ?? []), name]);
    }
  }
  const parts = Array.from(users, ([text, names]) => `==== ${names.join(", ")} ====\n\n${text}\n\n`);
  writeFileSync(join(DIST, "licences.txt"), `\ufeff${parts.join("")}`);
}
