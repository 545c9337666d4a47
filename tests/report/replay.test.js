// The page of `replay`.
import assert from "node:assert/strict";
import { test } from "node:test";
import { model, open, page, press, text, texts, tokens } from "./browser.js";

const FINES = ["replay", "examples/fines.ddsa", "examples/fines.csv"];

/** The titles of the badges that lie over the drawing. */
function badges() {
  return page.locator(".drawing .counts > g").evaluateAll((all) => all.map((it) => it.querySelector("title").textContent));
}

test("the page opens on the counts, which stand on the model and in a table", async () => {
  await open(FINES, 1);
  assert.equal(await text("main .summary"), "5 of 8 cases fit; 3 deviate (23 events, 5 variants)");
  assert.ok((await badges()).includes("collect; events: 3; cases that deviate at it: 1; that stop early after it: 0"));
  assert.deepEqual(await texts(".counts tbody tr:first-child td"), ["pay", "4", "0", "1"]);
});

test("a deviation shows its case up to there, with the step that is not possible", async () => {
  await open(FINES, 1);
  await page.getByRole("link", { name: /penalty` needs/ }).click();
  assert.match(await text("main .reason"), /event 3: penalty needs amount' <= amount \+ 50, which is false with amount = 200 and amount' = 300/);
  assert.deepEqual(await tokens(), ["sent"]);
  assert.match(await text(".drawing .blocked .action"), /penalty/);
  await press("ArrowLeft");
  assert.deepEqual(await tokens(), ["created"]);
});

test("a diagram has the counts on its own shapes, and an activity that it lacks is text", async () => {
  const log = model("loan.csv", "case,activity\n1,Get credit score\n1,Rate risk\n1,Pay out\n2,<img src=x onerror=alert(1)>\n");
  await open(["replay", "examples/loan.bpmn", log], 1);
  assert.ok((await badges()).includes("Pay out; events: 1; cases that deviate at it: 0; that stop early after it: 0"));
  assert.equal(await text(".counts tbody tr:first-child td:first-child"), "<img src=x onerror=alert(1)> is not in the model");
});
