// What the language server gives the editor.
import assert from "node:assert/strict";
import { test } from "node:test";
import { ddsac, eventually, SHOP, users } from "./site.js";

const arrive = users();

async function withShop(more = "") {
  const user = await arrive();
  await user.write(SHOP + more);
  return user;
}

test("keywords, names, numbers and comments are coloured, also after wide characters", async () => {
  const user = await withShop('var `😀`: string = "é😀" // a `note`\nwitness w: F `😀` == "//"');
  const tokens = (type) => user.editor.locator(`.token-${type}`).allInnerTexts();
  await eventually(() => tokens("comment"), ["// a `note`"]);
  assert.deepEqual(await tokens("string"), ['"é😀"', '"//"']);
  assert.deepEqual(await tokens("number"), ["0", "2.5", "5", "10"]);
  assert.deepEqual(await tokens("method"), ["pay", "close"]);
  assert.deepEqual((await tokens("keyword")).slice(-5), ["property", "G", "var", "witness", "F"]);
});

test("verdicts follow the typing", async () => {
  const user = await withShop();
  const notes = () => user.editor.locator(".note").evaluateAll((all) => all.map((note) => note.dataset.text));
  await eventually(notes, ["✗ fails on a run of 3 steps"]);
  for (const key of ["ArrowLeft", "ArrowLeft", "Backspace", "Backspace", "5"]) await user.page.keyboard.press(key);
  await eventually(notes, ["✓ holds on all complete runs"]);
  assert.deepEqual(await user.verdicts(), ["in_full: holds"]);
});

test("lines that come as one key replace a claim and its verdict, also on a slow device", async () => {
  const user = await withShop("witness w: F paid > 3");
  await user.sees();
  await user.editor.evaluate((editor) =>
    editor.ownerDocument.addEventListener("beforeinput", () => {
      for (const end = Date.now() + 100; Date.now() < end; );
    }),
  );
  await user.write(`${SHOP}witness w: F paid > 4`);
  assert.equal(await user.text(), `${SHOP}witness w: F paid > 4`);
});

test("an error is marked, and fixed by a click or by a key", async () => {
  const user = await arrive();
  const ways = [
    async () => {
      await user.editor.locator(".cm-lintRange-error").hover();
      await user.page.getByRole("button", { name: "Change piad to paid" }).click();
    },
    () => user.page.keyboard.press("Control+."),
  ];
  for (const fix of ways) {
    await user.write(`${SHOP}witness w: F piad > 3`);
    await eventually(() => user.editor.locator(".cm-lintRange-error").allInnerTexts(), ["piad"]);
    assert.equal(await user.page.locator("#problems").innerText(), "1 error");
    await fix();
    assert.equal(await user.text(), `${SHOP}witness w: F paid > 3`);
    assert.deepEqual(await user.verdicts(), ["in_full: fails", "w: holds"]);
    assert.ok(await user.page.locator("#problems").isHidden());
  }
});

test("a warning that needs a search is marked, and is in the report", async () => {
  const user = await withShop("property idle: G (paid < 0 -> closed)");
  await user.sees();
  await user.page.locator("#problems").click();
  assert.match(await user.page.locator(".cm-panel-lint").innerText(), /vacuous-claim/);
  assert.match(await user.report.locator("main").textContent(), /vacuous-claim/);
});

test("Enter completes a name, and after a whole one starts a line", async () => {
  const user = await withShop("witness w: F ");
  for (const [typed, expected] of [["closed", "closed\n"], ["&& clos", "closed\n&& close"]]) {
    await user.page.keyboard.type(typed);
    await user.page.getByRole("option").first().waitFor();
    // The list ignores keys for a moment after it opens.
    await user.page.waitForTimeout(200);
    await user.page.keyboard.press("Enter");
    assert.match(await user.text(), new RegExp(`F ${expected}d?$`));
  }
});

test("hover, completion, formatting and renaming", async () => {
  const user = await withShop("witness   w :F ");
  const { page } = user;
  await page.keyboard.type("clos");
  await page.getByRole("option", { name: /^closed/ }).click();
  assert.equal(await user.text(), `${SHOP}witness   w :F closed`);

  await page.getByRole("button", { name: "Format" }).click();
  await eventually(() => user.text(), ddsac(["fmt", "-"], `${SHOP}witness   w :F closed`));

  await user.editor.locator(".token-method").first().hover();
  assert.match(await page.locator(".cm-lsp-hover-tooltip").innerText(), /Writes paid/);

  await user.editor.locator(".token-variable").first().click();
  await page.keyboard.press("F2");
  await page.getByLabel("New name").fill("total");
  await page.keyboard.press("Enter");
  await eventually(async () => (await user.text()).match(/total|paid/g), Array(5).fill("total"));
});
