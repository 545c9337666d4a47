// These run the `ddsac` that is on the PATH.

import assert from "node:assert/strict";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { report } from "../src/report";

const folder = mkdtempSync(join(tmpdir(), "ddsa-test-"));
after(() => {
  rmSync(folder, { recursive: true });
});

function model(claim: string): string {
  const path = join(folder, "my 'till' $1.ddsa");
  writeFileSync(path, `states open\ninitial open\nfinal open\n${claim}\n`);
  return path;
}

void test("a claim that fails still gives a page", async () => {
  const page = await report("ddsac", model("invariant never_open: !open"));
  assert.match(page, /^<!doctype html>/i);
  assert.match(page, /never_open/);
});

void test("a model with an error gives the message", async () => {
  await assert.rejects(report("ddsac", model("witness w: F opne")), /unknown name `opne`/);
});

void test("a missing program and a cancelled run are errors", async () => {
  await assert.rejects(report(join(folder, "missing"), model("")), /ENOENT/);
  await assert.rejects(report("ddsac", model(""), AbortSignal.abort()), /aborted/);
});
