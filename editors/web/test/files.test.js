// Files that are opened or dropped.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { ROOT } from "../build/tools.js";
import { eventually, SHOP, users } from "./site.js";

const arrive = users();
const NET = readFileSync(`${ROOT}/examples/insurance.pnml`, "utf8");

async function tabs(user, expected) {
  await eventually(() => user.page.locator("#files [role=tab]").allInnerTexts(), expected);
}

test("a net that is dropped, even on the report, gets claims beside it", async () => {
  const user = await arrive();
  await user.sees();
  const session = await user.page.context().newCDPSession(user.page);
  const data = { items: [], files: [`${ROOT}/examples/expenses.pnml`], dragOperationsMask: 1 };
  const drag = (type) => session.send("Input.dispatchDragEvent", { type, x: 1000, y: 600, data });
  await drag("dragEnter");
  await user.page.getByText("Drop a model").waitFor();
  // The pointer is now over the page, and no longer over the frame.
  for (const type of ["dragEnter", "dragOver", "drop"]) await drag(type);
  await tabs(user, ["expenses.claims.ddsa", "expenses.pnml"]);
  await user.view("Verdicts");
  await user.append("property cheap: G (Pay -> amount <= 100)\nwitness w: F ");
  await user.page.keyboard.type("Rej");
  await user.page.getByRole("option", { name: /^Reject/ }).click();
  assert.deepEqual(await user.verdicts(), ["can_end: holds", "cheap: fails", "w: holds"]);
});

test("a net is read as it was saved, and can be mended", async () => {
  const user = await arrive();
  const saved = Buffer.from(`\ufeff${NET.replace(/encoding="[^"]*"/, 'encoding="UTF-16"').replaceAll("\n", "\r\n")}`, "utf16le");
  await user.open({ "Schäden #1 (50%).PNML": saved });
  await tabs(user, ["Schäden #1 (50%).claims.ddsa", "Schäden #1 (50%).PNML"]);
  assert.deepEqual(await user.verdicts(), ["deadlock: problem", "livelock: problem"]);
  assert.equal((await user.download(".PNML")).text, NET);

  await user.view("Schäden #1 (50%).PNML");
  await user.write(NET.slice(0, 900));
  await user.sees("errors");
  assert.match(await user.pane.locator(".notice").innerText(), /Schäden #1 \(50%\)\.PNML:\d+/);
  await user.write(NET.replace("520", "480"));
  assert.deepEqual(await user.verdicts(), ["livelock: problem"]);
});

test("a diagram finds its table, whichever is opened first, and is drawn with its fault", async () => {
  const user = await arrive();
  const file = (name) => ({ [name]: readFileSync(`${ROOT}/examples/${name}`, "utf8") });
  const [diagram, table] = [file("loan.bpmn"), file("loan.dmn")];
  for (const rounds of [[diagram, table], [table, diagram], [{ ...table, ...diagram }]]) {
    await user.choose("Open", "New model");
    for (const files of rounds) {
      await user.open(files);
      await user.page.getByRole("tab", { name: Object.keys(files)[0], exact: true }).waitFor();
    }
    await tabs(user, ["loan.claims.ddsa", "loan.bpmn", "loan.dmn"]);
  }
  assert.equal((await user.download("loan.dmn")).name, "loan.dmn");

  await user.open({ refund: readFileSync(`${ROOT}/tests/report/refund.bpmn`) });
  await tabs(user, ["refund.claims.ddsa", "refund.bpmn"]);
  assert.deepEqual(await user.verdicts(), ["deadlock: problem"]);
  assert.deepEqual(await user.report.locator(".callout text").allTextContents(), ["Stuck here", "when amount < 0"]);
});

test("rules apply to each net that comes with them", async () => {
  const user = await arrive();
  await user.open({ "a.pnml": NET, "rules.ddsa": "witness waived: F Waive\n", "b.pnml": NET.replaceAll("Waive", "Drop") });
  await tabs(user, ["rules.ddsa", "a.pnml"]);
  await user.view("Verdicts");
  assert.deepEqual(await user.verdicts(), ["waived: holds"]);
  await user.choose("Open", "rules.ddsa + b.pnml");
  await tabs(user, ["rules.ddsa", "b.pnml"]);
  await user.sees("errors");
});

test("rules and their net may come one after the other, and a revised net keeps its claims", async () => {
  const user = await arrive();
  const rules = "invariant never: !Waive\n";
  await user.open({ rules });
  await tabs(user, ["rules.ddsa"]);
  await user.open({ "a.pnml": NET });
  await tabs(user, ["rules.ddsa", "a.pnml"]);
  await user.open({ "more.ddsa": rules });
  await tabs(user, ["more.ddsa", "a.pnml"]);
  await user.open({ "a.pnml": NET.replace("520", "480") });
  await eventually(() => user.verdicts(), ["livelock: problem"]);
  await user.view("Verdicts");
  assert.deepEqual(await user.verdicts(), ["never: fails"]);
});

test("an import that is lacking is asked for, and can be opened afterwards", async () => {
  const user = await arrive();
  await user.open({ "shop.ddsa": `import "../lib/limits.ddsa"\n${SHOP.replace("10", "least")}` });
  await tabs(user, ["shop.ddsa"]);
  await user.sees("errors");
  assert.match(await user.pane.locator(".notice").innerText(), /open it together with this file/);
  await user.open({ "limits.ddsa": "const least = 5\n" });
  await tabs(user, ["shop.ddsa", "../lib/limits.ddsa"]);
  assert.deepEqual(await user.verdicts(), ["in_full: holds"]);
});

test("a file that is no model gets a message that names the cause", async () => {
  const user = await arrive();
  await user.open({ "net.pnml.gz": gzipSync(NET) });
  assert.match(await user.page.locator(".toast").innerText(), /unpack it first/);
  await tabs(user, ["auction.ddsa"]);
  await user.open({ "net.json": "{}", "cases.xml": "<log><trace/></log>" });
  await user.page.locator(".toast", { hasText: /cases\.xml: .*log/ }).waitFor();
  await user.page.locator(".toast", { hasText: "net.json: this is JSON" }).waitFor();
  await tabs(user, ["auction.ddsa"]);
});
