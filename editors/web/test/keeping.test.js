// Storage and links: nothing of the user's is lost, and a link stays text.
import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { test } from "node:test";
import { deflateRawSync } from "node:zlib";
import { eventually, SHOP, users } from "./site.js";

const arrive = users();

function linkTo(files) {
  return `#model=1.${deflateRawSync(JSON.stringify(files)).toString("base64url")}`;
}

async function own(user) {
  await user.page.getByRole("button", { name: "Open", exact: true }).click();
  const names = await user.page.locator("#open-menu .row b").allInnerTexts();
  await user.page.keyboard.press("Escape");
  return names;
}

test("work survives a reload at once after the last key, and a new tab", async () => {
  const user = await arrive("#example=loan.ddsa");
  await user.write(SHOP.slice(0, 50));
  await user.page.waitForURL(user.url);
  await user.append(SHOP.slice(50));
  await user.page.reload();
  assert.deepEqual(await user.verdicts(), ["in_full: fails"]);
  assert.equal(await (await arrive()).text(), SHOP);
});

test("what version 1 stored still opens", async () => {
  const stored = JSON.stringify({ version: 1, edited: 1, files: [{ name: "shop.ddsa", text: SHOP }] });
  const prepare = (context) => context.addInitScript((json) => window === top && localStorage.setItem("ddsac.model.1-2", json), stored);
  assert.equal(await (await arrive("", { prepare })).text(), SHOP);
});

test("a link carries the model and the view, and leaves the reader's own alone", async () => {
  const user = await arrive("#example=insurance.pnml");
  await user.append("witness waived: F Waive\n");
  const link = await user.link();
  await user.choose("Open", "New model");
  await user.write(SHOP);

  // In the same tab, before there was time to save.
  await user.page.goto(link);
  await user.page.getByRole("tab", { name: "insurance.pnml" }).waitFor();
  assert.deepEqual(await user.verdicts(), ["deadlock: problem", "livelock: problem"]);
  await user.view("Verdicts");
  assert.deepEqual(await user.verdicts(), ["can_end: holds", "waived: holds"]);
  await user.append("// mine now\n");
  assert.deepEqual(await own(user), ["insurance.claims.ddsa + insurance.pnml", "model.ddsa", "insurance.claims.ddsa + insurance.pnml"]);
  await user.page.goBack();
  await eventually(() => user.text(), SHOP);
});

test("a link keeps the claim in sight, and a reload the tab", async () => {
  const user = await arrive();
  await user.report.getByRole("link", { name: "buyer_is_known" }).click();
  await eventually(async () => new URL(await user.link()).hash.endsWith("&view=verdicts&claim=buyer_is_known"), true);
  const reader = await arrive(new URL(await user.link()).hash);
  assert.equal(await reader.report.locator("nav a[aria-current] b").innerText(), "buyer_is_known");
  await reader.view("Product");
  await reader.pane.getByLabel("Nodes").selectOption("10");
  const next = await arrive(new URL(await reader.link()).hash);
  await next.sees();
  assert.deepEqual(await next.pane.locator("select").evaluateAll((all) => all.map((it) => it.value)), ["buyer_is_known", "10"]);
  await next.view("Soundness");
  await next.page.reload();
  await eventually(() => next.pane.getAttribute("aria-label"), "Soundness");
});

test("two tabs that edit one model keep both versions", async () => {
  const one = await arrive();
  await one.write(SHOP);
  await one.sees();
  const other = await arrive();
  for (const [user, text] of [[one, "// one"], [other, "// other"]]) {
    await user.append(text);
    await user.sees();
  }
  await Promise.all([one.page.reload(), other.page.reload()]);
  assert.deepEqual([await one.text(), await other.text()], [`${SHOP}// one`, `${SHOP}// other`]);
});

test("a model that is deleted can be brought back", async () => {
  const user = await arrive();
  await user.write(SHOP);
  await user.choose("Examples", "A heater");
  const other = await arrive();
  await user.page.getByRole("button", { name: "Open", exact: true }).click();
  await user.page.getByRole("button", { name: "Delete auction.ddsa" }).click();
  assert.equal(await user.page.locator("#open-menu .row").count(), 0);
  await other.page.getByText("Not saved").waitFor();
  await user.page.getByRole("button", { name: "Undo" }).click();
  assert.equal(await user.text(), SHOP);
});

test("where nothing can be stored, the page says so and keeps the work while it is open", async () => {
  const refuse = () => (Storage.prototype.setItem = () => { throw new DOMException("full", "QuotaExceededError"); });
  const user = await arrive("", { prepare: (context) => context.addInitScript(refuse) });
  await user.write(SHOP);
  await user.page.getByText("Not saved").waitFor();
  await user.choose("Examples", "A heater");
  await user.choose("Open", "not saved");
  assert.equal(await user.text(), SHOP);
});

test("what a link holds stays text", async () => {
  const markup = "<img src=https://example.invalid/a onerror=alert(1)></script><script>alert(2)</script>";
  const text = `system \`${markup}\`
/// ${markup} ![a](https://example.invalid/b) [b](javascript:alert(3)) <a href="https://example.invalid">c</a>
var \`${markup}\`: int = 0
action go when \`${markup}\`' == 1
/// ${markup}
witness \`"${markup}\`: F \`${markup}\` == 1
`;
  const user = await arrive(linkTo([{ name: "<img src=a onerror=alert(4)>.ddsa", text }, { name: "run.html", text: markup }]) + "&view=verdicts");
  assert.deepEqual(await user.verdicts(), [`"${markup}: holds`]);
  await user.editor.locator(".token-variable").first().hover();
  await user.page.locator(".cm-lsp-hover-tooltip").waitFor();
  assert.equal(await user.page.locator(".cm-lsp-hover-tooltip :is(img, a, script)").count(), 0);
  await user.editor.locator(".note").click();
  await user.append("\n");
  await user.sees();
  assert.equal(await user.report.locator("img").count(), 0);
  for (const view of ["Soundness", "Finite summary", "Constraint graph", "Automaton", "Product"]) {
    await user.view(view);
    await user.sees();
  }
  assert.equal((await user.download("run.html")).name, "run.html.txt");
  assert.equal(await user.page.locator("body :is(img[src], script)").count(), 0);
});

test("a link that is damaged or too large is refused, and the reader keeps their model", async () => {
  const user = await arrive();
  await user.write(SHOP);
  const file = (text) => linkTo([{ name: "a.ddsa", text }]);
  const links = [
    [file(SHOP).slice(0, -20), /damaged/],
    ["#model=1.%%%", /damaged/],
    [linkTo([{ name: 1 }]), /damaged/],
    [linkTo([]), /damaged/],
    [file(" ".repeat(50_000_000)), /larger than/],
    [file(randomBytes(100_000).toString("hex")), /larger than/],
    ["#model=2.abc", /later version/],
    ["#example=constructor", /does not have/],
  ];
  for (const [hash, message] of links) {
    await user.page.goto(user.url + hash);
    assert.match(await user.page.locator(".toast").innerText(), message);
    await user.page.locator(".toast .close").click();
    assert.equal(await user.text(), SHOP);
  }
  await user.append(`// ${randomBytes(100_000).toString("hex")}`);
  await user.page.getByRole("button", { name: "Share" }).click();
  await eventually(() => user.page.locator(".share").innerText(), "This model is too large for a link. Download it, and send the file.");
});
