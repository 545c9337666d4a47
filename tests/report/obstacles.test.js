// Why each action is blocked at the end of a run.
import assert from "node:assert/strict";
import { test } from "node:test";
import { model, open, page, press, text, texts } from "./browser.js";

/** For each action, a line for each part of its guard, each remark, and the values. */
async function obstacles() {
  const entries = await page.locator(".obstacle").evaluateAll((all) =>
    all.map((obstacle) => {
      const line = (it) => (it.matches("li") ? [it.className, ...[...it.querySelectorAll(":scope > code")].map((code) => code.textContent)].join(" | ") : it.textContent.trim());
      return [obstacle.querySelector(".action").textContent, [...obstacle.querySelectorAll("li, .why, .given")].map(line)];
    }),
  );
  return Object.fromEntries(entries);
}

test("the guards of a deadlock stand beside the drawing, with their values", async () => {
  await open(["sound", "examples/insurance.pnml"], 1);
  assert.deepEqual(await obstacles(), {
    Waive: ["unmet | amount <= 480 | 481 <= 480", "with amount = 481"],
    Assess: ["unmet | amount >= 520 | 481 >= 520", "with amount = 481"],
  });
  const [drawing, card] = await Promise.all([".drawing", ".obstacles"].map((selector) => page.locator(selector).boundingBox()));
  assert.ok(card.y === drawing.y && card.x > drawing.x + drawing.width);
  await press("Home");
  assert.equal(await text(".obstacles.elsewhere h3"), "2 blocked after step 1");
});

test("a livelock lists only the actions that are blocked", async () => {
  await open(["sound", "examples/insurance.pnml"], 1);
  await press("j");
  assert.deepEqual(await texts(".heading h2, .obstacle .action, .obstacle .filled"), ["livelock", "Approve", "4 <= 3", "Reject", "4 >= 8"]);
});

test("each kind of guard gets a reason that is true", async () => {
  await open(["sound", "tests/report/blocked.ddsa"], 1);
  const pay = (a) => [
    "clash | m > x | m > 5",
    "clash | m <= bal[a] | m <= 2",
    `open | bal[a]' == bal[a] - m | bal[${a}]' == 2 - m`,
    "No value of m (int) satisfies both m > 5 and m <= 2.",
    `with x = 5, bal[${a}] = 2`,
  ];
  assert.deepEqual(await obstacles(), {
    count: ["unmet | n' == n + 1 | n' == 3 + 1", "No value of n' (int in 0..3) satisfies this.", "with n = 3"],
    squeeze: [
      "clash | y' > x | y' > 5",
      "open | z' == 0",
      "clash | y' < 3",
      "met | x > 0 | 5 > 0",
      "No value of y' (int) satisfies both y' > 5 and y' < 3.",
      "with x = 5",
    ],
    either: [
      "unmet",
      "unmet | x < 0 | 5 < 0",
      "open | y' == 1",
      "unmet | ok | false",
      "met | x > 1 | 5 > 1",
      "unmet | n' > x | n' > 5",
      "No value of n' (int in 0..3) satisfies this.",
      "with x = 5, ok = false",
    ],
    simple: ["unmet | x < 0 || x > 9 | 5 < 0 || 5 > 9", "with x = 5"],
    "pay(0, m)": pay(0),
    "pay(1, m)": pay(1),
    half: ["unmet | 2 * y' == x | 2 * y' == 5", "No value of y' (int) satisfies this.", "with x = 5"],
    anyrich: ["unmet | exists a in Id: rich(a) | 2 >= 10 || 2 >= 10", "with bal[0] = 2, bal[1] = 2"],
    index: ["unmet | bal[i] > 0 | 4 <= 1", "An index is outside its type.", "with i = 4"],
    ranged: [
      "clash | n' >= y'",
      "clash | y' == x | y' == 5",
      "No values of n' (int in 0..3) and y' (int) satisfy both n' >= y' and y' == 5.",
      "with x = 5",
    ],
    chain: ["clash | x < y' | 5 < y'", "clash | y' < x + 1 | y' < 5 + 1", "No value of y' (int) satisfies both 5 < y' and y' < 5 + 1.", "with x = 5"],
    cond: [
      "clash | if ok then y' == 1 else y' == 2 | y' == 2",
      "clash | y' != 2",
      "No value of y' (int) satisfies both y' == 2 and y' != 2.",
      "with ok = false",
    ],
    str: [`clash | s' == s | s' == "a"`, `clash | s' != "a"`, `No value of s' (string) satisfies both s' == "a" and s' != "a".`, 'with s = "a"'],
    inhibit: ["unmet | tokens(here) == 0 | 1 == 0"],
    either_way: [
      "clash | y' > x | y' > 5",
      "clash | y' < 2 || ok && y' == 9 | y' < 2",
      "No value of y' (int) satisfies both y' > 5 and y' < 2.",
      "with x = 5, ok = false",
    ],
    join: ["It waits for other."],
  });
});

test("of a long guard only the parts at fault are listed, and its names stay text", async () => {
  const met = Array.from({ length: 12 }, (_, n) => `\`<i>n\` > -${n + 1}`).join(" && ");
  const long = `var \`<i>n\`: int = 0 states a, b initial a final b action \`<img src=x>\`: a -> b when ${met} && \`<i>n\` == 1`;
  await open(["sound", model("long.ddsa", long)], 1);
  assert.deepEqual(await obstacles(), { "<img src=x>": ["unmet | `<i>n` == 1 | 0 == 1", "with <i>n = 0"] });
  assert.deepEqual([await text(".obstacles h3"), await page.locator("img, i").count()], ["1 blocked at the start", 0]);
});
