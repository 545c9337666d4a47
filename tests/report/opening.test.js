// The page opens on the step that matters, with the reason in sight.
import assert from "node:assert/strict";
import { test } from "node:test";
import { ORDER, embed, isInSight, model, open, page, text, texts, tokens, visit, write } from "./browser.js";

test("a run opens where the claim is broken, which is neither its start nor its end", async () => {
  await open(["verify", model("order.ddsa", ORDER)], 1);
  assert.deepEqual([await text(".counter"), await tokens()], ["step 2 of 3", ["2packing", "billed"]]);
  assert.equal(await text(".reason [aria-current] p"), "paid == 0 does not hold with paid = 2.5");
});

test("a witness opens where it is borne out, and each of its reasons leads to its step", async () => {
  await open(["verify", "examples/auction.ddsa"], 0);
  assert.deepEqual(await texts(".reason button, .counter"), ["step 3", "step 7", "step 7 of 7"]);
  await page.getByRole("button", { name: "step 3" }).click();
  assert.deepEqual(await texts(".reason [aria-current] button, .counter"), ["step 3", "step 3 of 7"]);
});

test("a run without a note opens at its end", async () => {
  await open(["verify", model("order.ddsa", `${ORDER} witness ends: true`), "--only", "ends"], 0);
  assert.deepEqual([await text(".counter"), await page.locator(".reason").isVisible()], ["step 3 of 3", false]);
});

const crowded = `${ORDER.replace("property free", `${"/// A line of a long comment, which goes on for a while.\n".repeat(30)} property free`)}
  ${Array.from({ length: 40 }, (_, n) => `invariant above_${n}: paid >= -${n}`).join("\n")}`;
const CASES = [
  ["a broken claim", () => write(["verify", "examples/refund_bug.ddsa"], 1), [".reason [aria-current]", ".token"]],
  ["a claim among many, with a long comment", () => write(["verify", model("crowded.ddsa", crowded)], 1), [".reason [aria-current]"]],
  ["a deadlock", () => write(["sound", "examples/insurance.pnml"], 1), [".reason [aria-current]", ".obstacle:last-child .filled"]],
];

for (const [name, report, selectors] of CASES) {
  test(`the reason for ${name} is in sight on a laptop, on a phone and in a frame`, async () => {
    const file = report();
    const check = async (within, where) => {
      for (const selector of ["nav [aria-current]", ".heading h2", ...selectors]) {
        assert.ok(await isInSight(selector, within), `${selector} ${where}`);
      }
      assert.ok(await within.evaluate(() => scrollY === 0 && document.documentElement.scrollWidth <= innerWidth), where);
    };
    for (const viewport of [{ width: 1280, height: 720 }, { width: 360, height: 640 }]) {
      await visit(file, { viewport });
      await check(page, `at ${viewport.width}`);
    }
    await check(await embed(file, "data-embedded", { width: 380, height: 500 }), "in a small frame");
    await check(await embed(file, "", { width: 900, height: 650 }), "in a notebook");
  });
}

test("the reason for a dead action is in sight with the action", async () => {
  const dead = "var n: int = 0 states a, b initial a final b action go: a -> b action fly: a -> b when n < 0";
  await open(["sound", model("dead.ddsa", dead)], 1, { viewport: { width: 360, height: 500 } });
  assert.equal(await text(".reason"), "Its guard is false wherever a run could take it.");
  assert.ok((await isInSight(".reason")) && (await isInSight(".blocked .label")));
});
