// Logs that are replayed or simulated, and Declare files. The answers must be those of the command line.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { ROOT } from "../build/tools.js";
import { ddsac, eventually, SHOP, users } from "./site.js";

const arrive = users();
const [MODEL, LOG, RULES] = ["ddsa", "csv", "decl"].map((extension) => `examples/fines.${extension}`);
const text = (path) => readFileSync(`${ROOT}/${path}`, "utf8");
const summary = (user) => user.report.locator("main .summary").innerText();

async function cases(user) {
  await user.sees();
  return (await user.download("Every case")).text;
}

test("the example comes with its log, which is judged by its claims or by Declare rules", async () => {
  const user = await arrive("#example=fines.ddsa");
  assert.equal(await cases(user), ddsac(["replay", MODEL, LOG, "--format", "csv"]));
  assert.match(await summary(user), /^5 of 8 cases fit/);
  await user.pane.getByLabel("Rules").selectOption("fines.decl");
  assert.equal(await cases(user), ddsac(["replay", MODEL, LOG, "--rules", RULES, "--format", "csv"]));
  await user.view("fines.decl");
  await user.append("Respons[create, pay]\n");
  await user.sees("errors");
  assert.match(await user.pane.locator(".notice").innerText(), /The rules have an error[^]*fines\.decl:17/);
  await user.choose("Examples", "An online auction");
  await user.view("Replay");
  await user.sees("idle");
});

test("a packed log is opened with its model, and stays out of the editor, the storage and links", async () => {
  const user = await arrive();
  const xes = ddsac(["simulate", MODEL, "--runs", "20", "--format", "xes"]);
  await user.open({ "runs.xes.gz": gzipSync(xes), "fines.ddsa": text(MODEL) });
  await eventually(() => summary(user).then((it) => it.split(" (")[0]), "all 20 cases fit");
  assert.deepEqual(await user.page.locator("#files [role=tab]").allInnerTexts(), ["fines.ddsa"]);
  const stored = await user.page.evaluate(() => Object.values(localStorage).map((it) => JSON.parse(it).files));
  assert.deepEqual(stored, [[{ name: "fines.ddsa", text: text(MODEL) }]]);

  await user.open({ "office.decl": text(RULES) });
  await eventually(async () => (await user.verdicts()).includes("Init[create]: holds"), true);
  assert.equal(await cases(user), ddsac(["replay", MODEL, "-", "--rules", RULES, "--format", "csv"], xes));
  const other = await arrive(new URL(await user.link()).hash);
  await other.sees("idle");
  assert.deepEqual(await other.page.locator("#files [role=tab]").allInnerTexts(), ["fines.ddsa", "office.decl"]);
});

test("an error says where it is, and marks the option that it asks for", async () => {
  const user = await arrive("#example=fines.ddsa");
  const log = "nr;activity;timestamp\n1;create;01/02/2025\n1;send;02/01/2025\n";
  await user.open({ "odd.csv": log });
  await user.sees("errors");
  assert.match(await user.pane.locator(".notice").innerText(), /odd\.csv:1: .*\n.*--case-column/);
  for (const [label, value] of [["Case column", "nr"], ["Date format", "mdy"]]) {
    await eventually(() => user.pane.locator("label:has(.asked)").allInnerTexts(), [label]);
    await user.pane.getByLabel(label).fill(value);
    await user.page.keyboard.press("Enter");
  }
  assert.equal(await cases(user), ddsac(["replay", MODEL, "-", "--case-column", "nr", "--date-format", "mdy", "--format", "csv"], log));
});

test("a long replay shows how far it is, and keeps its counts when it is stopped", async () => {
  const user = await arrive("#example=fines.ddsa");
  const event = (name, amount) => `<event><string key="concept:name" value="${name}"/><float key="amount" value="${amount}"/></event>`;
  const traces = Array.from({ length: 5000 }, (_, at) => `<trace>${event("create", 10 + at / 100)}${event("send", 0)}${event("collect", 0)}</trace>`);
  // Packed pieces may follow each other, so a million cases take little room.
  const piece = gzipSync(traces.join("\n"));
  await user.open({ "long.xes.gz": Buffer.concat([gzipSync("<log>"), ...Array(200).fill(piece), gzipSync("</log>")]) });
  await user.pane.getByText(/cases replayed, at \d+% of the log/).waitFor();
  await user.page.waitForTimeout(2500);
  await user.pane.getByRole("button", { name: "Stop" }).click();
  await user.sees("stopped");
  await eventually(async () => (await summary(user)).replace(/ \(.*/, "").replace(/[\d,]+/, "N"), "all N cases fit; interrupted before the end of the log");
  await user.page.getByRole("button", { name: "Download" }).click();
  assert.equal(await user.page.locator("#download-menu .item", { hasText: "Every case" }).count(), 0);
});

test("a Declare file is a model of its own, under any name", async () => {
  const user = await arrive();
  await user.open({ "office.txt": text(RULES) });
  await eventually(() => user.verdicts(), ["satisfiable: holds"]);
  await user.append("Existence[pay]\nAbsence[pay]\n");
  assert.deepEqual(await user.verdicts(), ["satisfiable: fails"]);
  assert.equal((await user.download("office")).name, "office.txt.decl");
  await user.append("Respons[create, pay]\n");
  await user.sees("errors");
  assert.match(await user.pane.locator(".notice").innerText(), /has an error[^]*office\.txt\.decl:19/);
});

test("simulated runs and their logs are those of the command line", async () => {
  const user = await arrive("#example=fines.ddsa&view=simulate&runs=10");
  const lines = async () => (await user.verdicts()) && user.report.locator("nav a").evaluateAll((links) => links.map((it) => it.textContent.replace(/\s+/g, " ")));
  const printed = (...flags) => Array.from(ddsac(["simulate", MODEL, ...flags]).matchAll(/^. (run \d+ .*)/gm), ([, line]) => line);
  assert.deepEqual(await lines(), printed("--runs", "10"));
  await user.pane.getByRole("button", { name: "Other runs" }).click();
  assert.deepEqual(await lines(), printed("--runs", "10", "--seed", "1"));
  assert.match(await user.link(), /&view=simulate&runs=10&seed=1$/);
  await user.report.getByText(/step \d+ of/).waitFor();
  assert.deepEqual(await user.download("as XES"), { name: "fines.runs.xes", text: ddsac(["simulate", MODEL, "--runs", "10", "--seed", "1", "--format", "xes"]) });

  await user.pane.getByLabel("Runs").selectOption("Covering set");
  assert.deepEqual((await lines()).slice(1), printed("--cover", "--seed", "1"));
  assert.equal((await user.download("log, as CSV")).text, ddsac(["simulate", MODEL, "--cover", "--seed", "1", "--format", "csv"]));
  await user.write(`${SHOP}action never: open -> closed when paid < 0\n`);
  await user.sees();
  await user.report.getByRole("link", { name: "the covering set" }).click();
  assert.match(await user.report.locator(".heading").innerText(), /takes 2 of 3 actions\s+no complete run takes never/);
});
