// Stepping through runs, and the look of the page.
import assert from "node:assert/strict";
import { test } from "node:test";
import { ORDER, click, model, open, page, press, text, texts, tokens } from "./browser.js";

test("the keyboard steps through a run of a net", async () => {
  await open(["verify", model("order.ddsa", ORDER)], 1);
  assert.deepEqual(await texts(".tally span"), ["1 holds", "1 fails"]);
  assert.equal(await text(".heading h2"), "property free");
  await press("Home");
  assert.deepEqual(await tokens(), ["cart"]);

  await press("ArrowRight");
  assert.deepEqual(await tokens(), ["billing", "2packing"]);
  assert.deepEqual(await texts(".changed .name, .changed del, .changed ins"), ["gift", "false", "true"]);
  const low = Number(await page.locator(".plot circle").getAttribute("cy"));

  await press("ArrowRight");
  assert.deepEqual(await tokens(), ["2packing", "billed"]);
  assert.equal(await text(".graph .active .action"), "bill");
  assert.deepEqual(await texts(".changed .name, .changed del, .changed ins"), ["paid", "0", "2.5"]);
  assert.deepEqual(await texts("li.met code"), ["paid' == paid + 2.5", "2.5 == 0 + 2.5"]);
  assert.deepEqual(await texts(".note"), ["paid == 0 does not hold"]);
  assert.ok(Number(await page.locator(".plot circle").getAttribute("cy")) < low);

  await press("End");
  await press("ArrowRight");
  assert.deepEqual([await tokens(), await text(".counter")], [["done"], "step 3 of 3"]);
  assert.deepEqual(await texts(".unmet .filled"), ["2.5 < 0"]);
  await press("ArrowLeft");
  await page.reload();
  assert.equal(await text(".counter"), "step 2 of 3");
  await press("Home");
  assert.deepEqual(await tokens(), ["cart"]);
  await press("k");
  assert.deepEqual(await texts(".heading h2, .counter"), ["invariant exact"]);
});

test("the mouse steps through a run of a state machine", async () => {
  await open(["verify", "examples/auction.ddsa"], 0);
  await page.getByRole("link", { name: "buyer_is_known" }).click();
  assert.equal(await text(".doc"), "Nothing is sold without a bid.");
  await page.getByRole("link", { name: "high_bid_can_lose" }).click();
  await click("First step");
  await click("Next step");
  assert.deepEqual([await tokens(), await text(".graph .active .action")], [["main"], "init"]);
  await page.locator("tr.position").nth(2).click();
  assert.deepEqual([await tokens(), await text("tr[aria-current] .action")], [["change"], "check"]);
  await page.getByRole("slider").fill("3");
  assert.equal(await text(".step .action"), "bid");
  await click("Last step");
  assert.deepEqual(await tokens(), ["sold"]);
  const width = async () => (await page.locator(".viewport-pane > svg").boundingBox()).width;
  const fitted = await width();
  await click("Zoom in");
  assert.ok((await width()) > fitted);
});

test("tokens travel along the arrows, and a run plays to its end", async () => {
  await open(["verify", model("order.ddsa", ORDER)], 1, {});
  await page.clock.install({ time: 0 });
  await page.clock.pauseAt(3_600_000);
  await press("Home");
  await press(" ");
  const moving = () => page.locator(".moving circle").evaluateAll((all) => all.map((it) => [it.cx.baseVal.value, it.cy.baseVal.value]));
  const start = await moving();
  await page.clock.runFor(150);
  assert.deepEqual([start.length, await tokens()], [1, []]);
  assert.notDeepEqual(await moving(), start);
  await page.clock.runFor(250);
  assert.equal((await moving()).length, 2);
  await page.clock.runFor(5000);
  assert.deepEqual([await tokens(), await page.locator(".play").getAttribute("aria-pressed")], [["done"], "false"]);
});

test("names and strings stay text", async () => {
  await open(["verify", "tests/report/awkward.ddsa"], 0);
  assert.equal(await page.title(), '</title><b>"shop"</b> & co · ddsac');
  assert.deepEqual(await texts("nav a b"), ['"></a><b>ends', "|) (exit) ;"]);
  assert.equal(await text(".doc"), "A <b>doc</b> comment with </script> in it.");
  await press("Home");
  assert.deepEqual(await tokens(), ["</template>&amp;"]);
  await press("ArrowRight");
  assert.deepEqual(await texts(".step .action, .changed .name"), ["<img src=x>", "</script><!--"]);
  assert.deepEqual(await tokens(), ['"] -> x; \\N']);
  await press("ArrowRight");
  assert.deepEqual(await texts(".changed .name"), ['it\'s "quoted"', "size"]);
  assert.deepEqual(await texts("ins"), ['"</script>\\"\'<b>"', "a|b) (assert false"]);
  assert.deepEqual(await tokens(), ["]]></svg>"]);
  assert.equal(await page.locator("img, i, h1 *, b b, .doc b").count(), 0);
});

test("a run of a million steps is folded", async () => {
  const laps = "var n: int = 0 states s initial s final s action lap: s -> s when n' == n + 1 invariant i: n < 1000000";
  await open(["verify", model("laps.ddsa", laps)], 1);
  await press("Home");
  assert.match(await text("tr.skipped"), /lap × 1,000,000/);
  await press("End");
  assert.equal(await text(".counter"), "step 1,000,000 of 1,000,000");
  assert.deepEqual(await texts("del, ins"), ["999999", "1000000"]);
});

test("a run into a deadlock ends at the guard that blocks it", async () => {
  const door = `var age: int = 0 states street, door, inside initial street final inside
    action come: street -> door when age' > 0
    action enter: door -> inside when age >= 18
    action fly: door -> inside when age < 0`;
  await open(["sound", model("door.ddsa", door), model("order.ddsa", ORDER)], 1);
  assert.deepEqual(await texts("nav a b"), ["deadlock", "dead action", "sound"]);
  await press("Home");
  assert.deepEqual(await texts(".graph .blocked"), []);
  await press("End");
  assert.deepEqual([await tokens(), await texts(".graph .blocked .action")], [["door"], ["enter", "fly"]]);
  assert.match(await text("main > pre"), /this blocks `enter`/);
  await press("j");
  assert.deepEqual(await texts(".graph .blocked .action"), ["fly"]);
});

test("a drawing that does not fit follows the run, and has an overview", async () => {
  await open(["verify", "examples/auction.ddsa"], 0, { reducedMotion: "reduce", viewport: { width: 400, height: 1400 } });
  const isInPane = async () => {
    const [token, pane] = await Promise.all([".token", ".viewport-pane"].map((selector) => page.locator(selector).boundingBox()));
    return pane.x <= token.x && token.x + token.width <= pane.x + pane.width;
  };
  await press("Home");
  assert.ok(await isInPane());
  await press("End");
  assert.ok(await isInPane());
  await page.locator(".overview svg").click({ position: { x: 5, y: 20 } });
  assert.ok(!(await isInPane()));
});

test("several files share a page, with their errors", async () => {
  await open(["verify", "examples/expenses.pnml", model("bad.ddsa", "states <b>"), model("order.ddsa", ORDER)], 2);
  assert.equal(await text("h1"), "3 files");
  assert.match((await texts("main > pre"))[0], /states <b>/);
  await press("k");
  assert.match(await text(".warnings"), /no-claims/);
  await page.getByRole("link", { name: "free" }).click();
  await press("Home");
  assert.deepEqual(await tokens(), ["cart"]);
});

for (const colorScheme of ["light", "dark"]) {
  test(`a narrow ${colorScheme} screen needs no scrolling sideways, and its text stands out`, async () => {
    await open(["verify", "examples/auction.ddsa"], 0, { colorScheme, viewport: { width: 360, height: 700 } });
    await press("End");
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
    const luminance = async (selector, property) => {
      const colour = await page.locator(selector).first().evaluate((it, name) => getComputedStyle(it)[name], property);
      const [r, g, b] = colour.match(/\d+/g).map((part) => ((part / 255 + 0.055) / 1.055) ** 2.4);
      return 0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05;
    };
    const card = await luminance(".drawing", "backgroundColor");
    assert.equal(card < 0.5, colorScheme === "dark");
    const inks = [[".graph .name", "fill"], [".graph .guard", "fill"], [".summary", "color"], [".filled", "color"]];
    for (const [selector, property] of inks) {
      const ink = await luminance(selector, property);
      assert.ok(Math.max(ink / card, card / ink) >= 4.5, selector);
    }
  });
}
