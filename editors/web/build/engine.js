// Compiles the engine to WebAssembly, and writes it to `generated` with the script that calls it.
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { attempt, fail, GENERATED, run } from "./tools.js";

export const TARGET = "wasm32-unknown-unknown";

/**
 * The environment in which Cargo can build for the target. If this Rust lacks it, rustup adds it, or else a Rust from
 * conda-forge is installed in the target folder.
 * @param {string} targetFolder
 * @returns {NodeJS.ProcessEnv}
 */
function toolchain(targetFolder) {
  const own = join(targetFolder, "wasm-toolchain");
  const hasOwn = existsSync(join(own, "lib", "rustlib", TARGET));
  const hasTarget = existsSync(run("rustc", ["--print", "target-libdir", "--target", TARGET]).trim());
  if (hasTarget || (!hasOwn && attempt("rustup", ["target", "add", TARGET]) !== null)) return process.env;
  const install = ["create", "-qy", "-p", own, "--override-channels", "-c", "conda-forge", "rust=1.96", `rust-std-${TARGET}`];
  if (!hasOwn && attempt("micromamba", install) === null) fail(`Rust lacks the target ${TARGET}, and neither rustup nor micromamba could add it`);
  return { ...process.env, PATH: `${join(own, "bin")}${delimiter}${process.env.PATH}` };
}

/** @returns {string} the version of ddsac */
export function buildEngine() {
  const json = attempt("cargo", ["metadata", "--no-deps", "--format-version=1"]) ?? fail("the engine needs Rust: see https://rustup.rs");
  /** @type {{ target_directory: string, packages: { name: string, version: string }[] }} */
  const { target_directory: folder, packages } = JSON.parse(json);
  run("cargo", ["build", "--locked", "-p", "ddsac-web", "--profile", "web", "--target", TARGET], { env: toolchain(folder) });
  const module = join(folder, TARGET, "web", "ddsac_web.wasm");
  run("cargo", ["run", "--locked", "-p", "ddsac-bindgen", "--example", "bindgen", "--", module, GENERATED]);
  return packages.find(({ name }) => name === "ddsac")?.version ?? "";
}
