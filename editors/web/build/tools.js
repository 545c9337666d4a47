// The folders of the build, and the programs that it runs.
import { spawnSync } from "node:child_process";
import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const WEB = fileURLToPath(new URL("..", import.meta.url));
export const ROOT = join(WEB, "..", "..");
export const GENERATED = join(WEB, "generated");
export const DIST = join(WEB, "dist");

/**
 * @param {string} program
 * @param {string[]} args
 * @param {import("node:child_process").SpawnSyncOptions} options
 * @returns {string | null} what it prints, or `null` if it fails
 */
export function attempt(program, args, options = {}) {
  const { status, stdout } = spawnSync(program, args, { cwd: ROOT, stdio: ["ignore", "pipe", "inherit"], maxBuffer: Infinity, ...options });
  return status === 0 ? String(stdout) : null;
}

/**
 * Like `attempt`, but a failure ends the build.
 * @param {Parameters<typeof attempt>} call
 * @returns {string}
 */
export function run(...call) {
  return attempt(...call) ?? fail(`\`${call[0]} ${call[1].join(" ")}\` failed`);
}

/**
 * @param {string} message
 * @returns {never}
 */
export function fail(message) {
  console.error(`error: ${message}`);
  process.exit(1);
}

/**
 * Installs the packages of the lock file, unless that has been done since it changed.
 * @returns {void}
 */
export function installPackages() {
  const [lock, installed] = [join(WEB, "package-lock.json"), join(WEB, "node_modules", ".package-lock.json")];
  if (existsSync(installed) && statSync(installed).mtimeMs >= statSync(lock).mtimeMs) return;
  run("npm", ["ci", "--include=dev", "--no-audit", "--no-fund", "--loglevel=error"], { cwd: WEB, shell: process.platform === "win32" });
}
