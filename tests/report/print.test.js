// The page on paper.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { test } from "node:test";
import { ORDER, model, open, page, text } from "./browser.js";

/** The text of the PDF, with each stretch of white space as one space. */
async function printed() {
  const ended = spawnSync("pdftotext", ["-layout", "-", "-"], { input: await page.pdf({ format: "A4" }), encoding: "utf8" });
  assert.equal(ended.status, 0, ended.stderr);
  return ended.stdout.replace(/\s+/g, " ");
}

const occurrences = (text, part) => text.split(part).length - 1;

test("a printout has every claim and every run, and each drawing once", async () => {
  await open(["verify", "examples/auction.ddsa", model("order.ddsa", `${ORDER} witness shipped: F done`)], 1);
  const paper = await printed();
  const headings = ["property early_sale_beats_threshold", "invariant buyer_is_known", "witness high_bid_can_lose", "invariant exact", "property free", "witness shipped"];
  assert.deepEqual(headings.map((heading) => occurrences(paper, heading)), [1, 1, 1, 1, 1, 1]);
  assert.deepEqual(["7 charge sold", "3 ship done 2.5 true", "paid == 0 does not hold"].map((row) => occurrences(paper, row)), [1, 2, 1]);
  // Only the drawings have these.
  assert.deepEqual(["withdraw", "paid > 1 || paid < 0"].map((label) => occurrences(paper, label)), [1, 1]);
  assert.deepEqual([await page.locator(".printout").count(), await text(".counter")], [0, "step 2 of 3"]);
});

test("a printout has every problem with its blocked guards", async () => {
  await open(["sound", "examples/insurance.pnml"], 1);
  const paper = await printed();
  assert.deepEqual(["481 <= 480", "481 >= 520", "4 <= 3", "4 >= 8"].filter((part) => !paper.includes(part)), []);
});

test("a wide table and a large drawing keep to the width of the paper, at a size that can be read", async () => {
  const names = Array.from({ length: 8 }, (_, n) => `a_variable_with_a_long_name_${n}`);
  const states = Array.from({ length: 25 }, (_, n) => `s${n}`);
  const wide = `var ${names}: int = 0 states ${states} initial s0 final s24
    ${states.slice(1).map((state, n) => `action go${n}: s${n} -> ${state} when ${names[n % 8]}' == ${1000001 + n}`).join("\n")}
    witness ends: true`;
  await open(["verify", model("wide.ddsa", wide)], 0, { colorScheme: "dark", viewport: { width: 688, height: 1000 } });
  const paper = await printed();
  assert.deepEqual(states.slice(1).filter((state, n) => !paper.includes(`go${n} ${state} ${names[n % 8]} = ${1000001 + n}`)), []);
  await page.emulateMedia({ media: "print" });
  await page.locator(".printout").waitFor();
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 688);
  const pieces = await page.locator(".piece svg").evaluateAll((all) =>
    all.map((piece) => ({ scale: piece.getScreenCTM().a, from: piece.viewBox.baseVal.x, to: piece.viewBox.baseVal.x + piece.viewBox.baseVal.width, drawn: piece.getBBox().x + piece.getBBox().width })),
  );
  assert.ok(pieces.length > 1 && pieces.every(({ scale, from }, index) => scale >= 0.54 && (index === 0 || from < pieces[index - 1].to)));
  assert.ok(pieces.at(-1).to >= pieces.at(-1).drawn);
  assert.equal(await page.locator("article h2").evaluate((heading) => getComputedStyle(heading).color), "rgb(26, 32, 41)");
});
