// Links to a claim or a problem, and what becomes of them when the page is written again.
import assert from "node:assert/strict";
import { test } from "node:test";
import { ORDER, model, open, page, press, text, texts, visit, write } from "./browser.js";

const hash = () => page.evaluate(() => location.hash);
const shown = () => texts(".heading h2, .counter");
const follow = (file, address) => visit(file, undefined, address);

test("a link names the file, the claim and the step, and outlasts new files and claims", async () => {
  const order = model("order.ddsa", ORDER);
  await open(["verify", order], 1);
  assert.deepEqual([...new URLSearchParams((await hash()).slice(1))], [["file", order], ["claim", "free"]]);
  await press("ArrowLeft");
  const link = await hash();
  assert.deepEqual([...new URLSearchParams(link.slice(1))], [["file", order], ["claim", "free"], ["step", "1"]]);
  await follow(write(["verify", model("another.ddsa", ORDER), model("order.ddsa", `property first: false ${ORDER}`)], 1), link);
  assert.deepEqual([await shown(), await text("section:has([aria-current]) > h2")], [["property free", "step 1 of 3"], order]);
});

test("any name works in a link", async () => {
  const names = ["a&step=1", "50% + #1", "1.2.3", '"><b>', "größe 注文", "a b", "a+b"];
  const file = model("a&b #1 100%.ddsa", ORDER + names.map((name) => `witness \`${name}\`: true`).join("\n"));
  const report = write(["verify", file], 1);
  await visit(report);
  const links = await page.locator("nav a").evaluateAll((all) => all.slice(2).map((link) => link.hash));
  assert.deepEqual(links.map((link) => new URLSearchParams(link.slice(1)).get("claim")), names);
  for (const claim of names) {
    await follow(report, `#${new URLSearchParams({ step: 2, claim, file })}`);
    assert.deepEqual(await shown(), [`witness ${claim}`, "step 2 of 3"]);
  }
});

test("a link by numbers still works", async () => {
  const report = write(["verify", "examples/auction.ddsa", model("order.ddsa", ORDER)], 1);
  await follow(report, "#1.3.4");
  assert.deepEqual(await shown(), ["witness high_bid_can_lose", "step 4 of 7"]);
  assert.equal(await hash(), "#file=examples/auction.ddsa&claim=high_bid_can_lose&step=4");
  await follow(report, "#2.1");
  assert.deepEqual(await shown(), ["invariant exact"]);
  await follow(report, "#2.9.1");
  assert.deepEqual([await shown(), await text(".notice h2")], [[], "This report has no such entry"]);
});

test("a link to a claim that is gone says so, and shows no other", async () => {
  const [order, other] = [model("order.ddsa", ORDER.replace("free", "renamed")), model("other.ddsa", ORDER)];
  const link = `#${new URLSearchParams({ file: order, claim: "free", step: 1 })}`;
  await follow(write(["verify", order, other], 1), link);
  assert.deepEqual(await texts(".notice h2, .notice code"), ["This report has no such claim", "free", order]);
  assert.deepEqual([await shown(), await texts("nav [aria-current]"), await hash()], [[], [], link]);
  await page.locator(".notice").getByRole("link", { name: other }).click();
  await page.locator(".heading").waitFor();
  assert.deepEqual(await shown(), ["property free", "step 2 of 3"]);
});

test("a link counts steps and not rows, and says if its step is not there", async () => {
  const laps = "var n: int = 0 states s initial s final s action lap: s -> s when n' == n + 1 invariant i: n < 1000000";
  const report = write(["verify", model("laps.ddsa", laps)], 1);
  await follow(report, "#claim=i&step=999999");
  assert.deepEqual([await text(".counter"), await page.locator(".notice").isVisible()], ["step 999,999 of 1,000,000", false]);
  for (const [step, words] of [[500000, /step 500000, which is among those that this page leaves out/], [1000001, /beyond the end/]]) {
    await follow(report, `#claim=i&step=${step}`);
    assert.match(await text(".notice:visible"), words);
    assert.equal(await text(".counter"), "step 1,000,000 of 1,000,000");
  }
});

test("a claim without a name is known by its formula", async () => {
  const verify = (...formulas) => write(["verify", model("order.ddsa", ORDER), ...formulas.flatMap((it) => ["--invariant", it])], 1);
  await visit(verify("paid < 1"));
  const link = await hash();
  await follow(verify("paid < 2", "paid < 1"), link);
  assert.equal(await text(".formula"), "paid < 1");
  await follow(verify("paid < 2"), link);
  assert.deepEqual(await texts(".formula, .notice h2"), ["This report has no such claim"]);
});

test("a link to a problem names its kind and its place", async () => {
  const sound = (states, actions) => write(["sound", model("net.ddsa", `var n: int = 0 states ${states} initial s final end action ok: s -> end ${actions}`)], 1);
  const [fork, low, high] = ["action fork: s -> a + b", "action fly: s -> end when n < 0", "action fly: s -> end when n > 0"];
  await visit(sound("s, a, b, end", `${fork} ${low} ${high}`));
  const links = await page.locator("nav a").evaluateAll((all) => all.map((link) => link.hash));
  assert.deepEqual(links.map((link) => [...new URLSearchParams(link.slice(1)).values()].slice(1)), [
    ["deadlock", "a + b"],
    ["dead-action", "fly: s -> end when n < 0"],
    ["dead-action", "fly: s -> end when n > 0"],
  ]);
  const reordered = sound("s, c, b, a, end", `action stray: s -> c ${high} ${low} ${fork}`);
  await follow(reordered, links[0]);
  assert.equal(await text(".summary"), "stuck in b + a");
  await follow(reordered, links[1]);
  assert.match(await text(".graph .blocked .guard"), /n < 0/);
  await follow(sound("s, c, end", "action stray: s -> c"), links[0]);
  assert.deepEqual(await texts(".summary, .notice h2"), ["This report has no such problem"]);
});
