// The page in a sandboxed frame of another.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { embed, isInSight, page, press, write } from "./browser.js";

const auction = () => write(["verify", "examples/auction.ddsa"], 0);
const address = (rest) => `#file=examples/auction.ddsa&claim=${rest}`;
const shown = (frame) => frame.locator(".heading .name, .counter, .notice:visible").allTextContents();
const send = (ddsacAddress) => page.evaluate((data) => frames[0].postMessage(data, "*"), { ddsacAddress });

/** The addresses that the frame has posted so far. Messages keep their order, so one more marks their end. */
async function posted(frame) {
  await frame.evaluate(() => parent.postMessage("end", "*"));
  await page.waitForFunction(() => received.includes("end"));
  return page.evaluate(() => received.splice(0).slice(0, -1).filter((data) => data !== "ddsacShown").map((data) => data.ddsacAddress));
}

test("only an embedded page hides its header and its keys, and posts addresses", async () => {
  const file = auction();
  for (const [attributes, isEmbedded] of [["", false], ["data-embedded", true]]) {
    const frame = await embed(file, attributes, { width: 1200 });
    assert.deepEqual([await frame.isHidden("header"), await frame.isHidden(".keys")], [isEmbedded, isEmbedded]);
    await frame.getByRole("button", { name: "Previous step" }).click();
    await frame.getByRole("link", { name: "buyer_is_known" }).click();
    await press("j");
    const expected = ["high_bid_can_lose&step=6", "buyer_is_known", "high_bid_can_lose"].map(address);
    assert.deepEqual(await posted(frame), isEmbedded ? expected : []);
  }
});

test("it opens at the address that it is given, or quietly at the default", async () => {
  const file = auction();
  const cases = [
    ["high_bid_can_lose&step=2", ["high_bid_can_lose", "step 2 of 7"]],
    ["high_bid_can_lose&step=99", ["high_bid_can_lose", "step 7 of 7"]],
    ["buyer_is_known", ["buyer_is_known"]],
    ["gone&step=2", ["high_bid_can_lose", "step 7 of 7"]],
  ];
  for (const [rest, expected] of cases) {
    const frame = await embed(file, `data-embedded data-address="${address(rest)}"`);
    assert.deepEqual([await shown(frame), await posted(frame)], [expected, []]);
  }
});

test("it follows its parent's messages and no others, and does not echo them", async () => {
  const frame = await embed(auction(), "data-embedded");
  await frame.evaluate((ddsacAddress) => new Promise((done) => {
    addEventListener("message", () => done(), { once: true });
    postMessage({ ddsacAddress }, "*");
  }), address("buyer_is_known"));
  assert.deepEqual(await shown(frame), ["high_bid_can_lose", "step 7 of 7"]);
  await send(address("buyer_is_known"));
  await frame.locator(".heading", { hasText: "buyer_is_known" }).waitFor();
  await send(address("high_bid_can_lose&step=1"));
  await frame.getByText("step 1 of 7").waitFor();
  await send(address("high_bid_can_lose"));
  await frame.getByText("step 7 of 7").waitFor();
  assert.deepEqual(await posted(frame), []);
});

test("it neither takes the focus nor scrolls the page around it", async () => {
  const frame = await embed(auction(), "data-embedded", { width: 380, height: 500, above: 920 });
  await send(address("buyer_is_known"));
  await frame.locator(".heading", { hasText: "buyer_is_known" }).waitFor();
  assert.deepEqual(await page.evaluate(() => [document.activeElement.tagName, scrollY]), ["INPUT", 0]);
  // Only the first row of the list is in the window.
  await page.mouse.click(60, 938);
  await frame.locator(".heading", { hasText: "early_sale" }).waitFor();
  for (const key of ["j", "j", "Home", "End"]) await press(key);
  assert.deepEqual([await shown(frame), await page.evaluate(() => scrollY)], [["high_bid_can_lose", "step 7 of 7"], 0]);
});

test("a frame that was hidden while it loaded shows the token once it is shown", async () => {
  const frame = await embed(auction(), "data-embedded", { width: 500, hidden: true });
  await page.locator("iframe").evaluate((element) => (element.hidden = false));
  await frame.locator(".token").waitFor();
  assert.ok((await isInSight(".token", frame)) && (await isInSight(".marked .name", frame)));
});

test("it shows another report that its parent sends, at the given address", async () => {
  const frame = await embed(auction(), "data-embedded");
  const ddsacPage = readFileSync(write(["verify", "examples/auction.ddsa", "--witness", "F unsold", "--invariant", "!sold"], 1), "utf8");
  await page.evaluate((data) => frames[0].postMessage(data, "*"), { ddsacPage, address: "#claim=claim1&formula=witness+F+unsold&step=1" });
  await page.waitForFunction(() => received.filter((data) => data === "ddsacShown").length === 2);
  assert.deepEqual([await frame.locator("nav a b").allTextContents(), await shown(frame)], [["claim1", "claim2"], ["claim1", "step 1 of 4"]]);
  await frame.getByRole("link", { name: "claim2" }).click();
  assert.equal((await shown(frame))[0], "claim2");
});

test("it draws nothing until it is rendered, even if its window has a size", async () => {
  await embed(auction(), "data-embedded");
  await page.locator("iframe").evaluate((frame) => new Promise((loaded) => {
    frame.onload = loaded;
    frame.srcdoc = frame.srcdoc.replace("<body>", '<body style="display: none">');
  }));
  const frame = page.frames()[1];
  await frame.evaluate(() => document.body.removeAttribute("style"));
  assert.ok(await frame.locator(".viewport-pane > svg").evaluate((picture) => picture.viewBox.baseVal.width > 500));
});
