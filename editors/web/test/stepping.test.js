// Runs that are made by hand.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { ROOT } from "../build/tools.js";
import { eventually, users } from "./site.js";

const arrive = users();

const TILL = `var price: int in 1..100 = any
var paid: rat = 0
states open, closed
initial open
final closed
action pay(sum: rat): open -> open when sum > 0 && paid' == paid + sum && paid' <= 120
action close: open -> closed when paid >= price && paid < 120
invariant modest: paid <= 50
property exact: G (closed -> paid == price)
`;

/** A user in the tab Step, on a model of this text or on the example of this address. */
async function stepper(text, hash = "#view=step", options = {}) {
  const user = await arrive(hash, options);
  if (text) await user.write(text);
  // On a phone, the browser need not draw a report until its half is in sight.
  if (options.viewport) await user.page.getByRole("button", { name: /^Results/ }).click();
  await user.sees();
  const row = (name) => user.pane.getByRole("form", { name, exact: true });
  const titles = (rows) => user.pane.locator(`${rows} .take:visible`).allInnerTexts();
  return Object.assign(user, {
    row,
    possible: () => titles(".offer:not(.blocked, .start)"),
    blocked: () => titles(".offer.blocked"),
    summary: () => user.report.locator("main .summary").innerText(),
    async take(name, values = {}) {
      for (const [label, value] of Object.entries(values)) await row(name).getByLabel(`${label} =`).fill(value);
      await row(name).getByRole("button").click();
      await user.sees();
    },
    async press(name) {
      await user.pane.getByRole("button", { name, exact: true }).click();
      await user.sees();
    },
    history: () => user.pane.getByLabel("Go to a step").locator("option").allInnerTexts(),
  });
}

test("values are set, refused with the reason, and taken back", async () => {
  const user = await stepper(TILL);
  await user.take("Start with", { price: "101" });
  assert.match(await user.row("Start with").getByRole("alert").innerText(), /price = 101, which is outside int in 1\.\.100/);
  await user.take("Start with", { price: "60" });
  assert.deepEqual([await user.possible(), await user.blocked()], [["pay"], ["close"]]);
  assert.match(await user.row("close").innerText(), /needs paid >= price, which is false with price = 60 and paid = 0/);

  await user.take("pay", { sum: "-1" });
  assert.match(await user.row("pay").getByRole("alert").innerText(), /needs sum > 0, which is false with sum = -1/);
  await user.take("pay", { sum: "lots" });
  assert.match(await user.row("pay").getByRole("alert").innerText(), /sum = "lots", which is outside rat/);
  // The value that was offered for `paid'` gives way.
  await user.take("pay", { sum: "1/3" });
  assert.deepEqual(await user.history(), ["0. The start", "1. pay(sum), sum = 1/3, paid = 1/3"]);
  assert.deepEqual(await user.verdicts(), ["the run: none", "modest: holds", "exact: none"]);
  await user.take("pay", { "paid'": "120" });
  assert.equal(await user.summary(), "is stuck after 2 steps");
  assert.deepEqual([await user.possible(), await user.blocked()], [[], ["pay", "close"]]);

  await user.press("Back");
  await user.take("pay", { "paid'": "70" });
  await user.take("close");
  assert.equal(await user.summary(), "is complete after 3 steps");
  assert.deepEqual(await user.verdicts(), ["the run: fails", "modest: fails", "exact: fails"]);
  await user.report.getByText("step 3 of 3").waitFor();
  await user.press("To the start");
  await user.press("Forward");
  assert.equal(await user.summary(), "is not complete after 1 step");
  await user.pane.getByLabel("Go to a step").selectOption({ index: 3 });
  await eventually(user.summary, "is complete after 3 steps");
});

test("an edit keeps the steps that are still possible, and undoing it brings back the rest", async () => {
  const user = await stepper(TILL);
  // It counts though it is not confirmed.
  await user.row("Start with").getByLabel("price =").fill("37");
  await user.take("pay", { sum: "7" });
  await user.take("pay", { sum: "30" });
  await user.take("close");
  await user.write(TILL.replace("sum > 0", "sum > 0 && sum < 10"));
  await eventually(user.summary, "is not complete after 1 step");
  assert.match(await user.pane.locator(".lost").innerText(), /last 2 steps are no longer possible: pay\(sum\) needs sum < 10, which is false with sum = 30/);
  await user.write("action");
  await user.sees("errors");
  await user.write(`var other: bool = any\n${TILL.replaceAll("open", "due")}`);
  await eventually(user.summary, "is complete after 3 steps");
  assert.deepEqual(await user.verdicts(), ["the run: holds", "modest: holds", "exact: holds"]);
});

test("a gateway is passed where its conditions decide, and its flows are offered where they do not", async () => {
  const user = await stepper(null, "#example=loan.bpmn&view=step");
  await user.take("Application received", { "amount'": "1000" });
  await user.take("Get credit score", { "score'": "600" });
  await user.take("Rate risk");
  assert.deepEqual([await user.possible(), await user.blocked()], [["Review application"], []]);

  const free = readFileSync(`${ROOT}/examples/loan.bpmn`, "utf8").replace(/<(\w+:)?conditionExpression[^]*?conditionExpression>/g, "");
  await user.view("loan.bpmn");
  await user.write(free);
  await eventually(user.possible, ["low → Pay out", "medium → Review application", "high → Send refusal"]);
  await user.sees();
  for (const name of ["low → Pay out", "Pay out", "Loan granted"]) await user.take(name);
  assert.equal(await user.summary(), "is complete after 5 steps");
});

test("an action with hundreds of instances takes one row", async () => {
  const user = await stepper(`type Id = 1..25
var has[Id]: bool = false
action give(from: Id, to: Id, gift: int) when !has[to] && has[to]' && gift > from
`);
  assert.deepEqual(await user.possible(), ["give"]);
  const [from, to] = ["from =", "to ="].map((label) => user.row("give").getByLabel(label));
  await from.selectOption("24");
  await to.selectOption("7");
  await user.take("give", { gift: "30" });
  assert.equal((await user.history()).at(-1), "1. give(24, 7, gift), gift = 30");
  assert.equal(await to.locator("option[value='7']").innerText(), "7 (blocked)");
  // This instance is too far down the list to come with its reason.
  await from.selectOption("25");
  await to.selectOption("7");
  await user.take("give");
  assert.match(await user.row("give").getByRole("alert").innerText(), /give\(25, 7, gift\) needs !has\[7\], which is false with has\[7\] = true/);
});

test("the rules of a Declare model are judged as if the run ended now", async () => {
  const user = await stepper(null, "#example=fines.decl&view=step");
  const rule = async () => (await user.verdicts()).filter((it) => /^(the run|Response)/.test(it));
  await user.take("create", { "amount'": "100" });
  assert.deepEqual(await rule(), ["the run: none", "Response[create, send]: unknown"]);
  await user.take("send");
  assert.deepEqual(await rule(), ["the run: holds", "Response[create, send]: holds"]);
});

test("the keyboard alone makes a run, and on a phone nothing juts out", async () => {
  const user = await stepper(null, "#example=fines.ddsa&view=step", { viewport: { width: 360, height: 700 } });
  const press = async (...keys) => {
    for (const key of keys) {
      await user.page.keyboard.press(key);
      await user.sees();
    }
  };
  await user.row("create").getByRole("button").focus();
  await press("Tab", "5", "0", "Enter", "Enter");
  for (const part of await user.pane.locator(".tool :is(button, input, select, span):visible").all()) {
    const box = await part.boundingBox();
    assert.ok(!box || (box.x >= 0 && box.x + box.width <= 360), await part.innerText());
  }
  await press("ArrowDown", "ArrowDown", "ArrowDown", "Enter");
  assert.deepEqual(await user.history(), ["0. The start", "1. create, amount = 50", "2. send", "3. collect"]);
  await press("Enter");
  assert.equal(await user.summary(), "is not complete after 2 steps");
});
