// Zoom and pan, in a report and on their own.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { click, isInSight, model, open, page, press, text, visit } from "./browser.js";

const states = Array.from({ length: 31 }, (_, n) => `s${n}`);
const LONG = `states ${states} initial s0 final s30
  ${states.slice(1).map((state, n) => `action go${n}: s${n} -> ${state}`).join("\n")}
  witness middle: F s15`;
const openLong = (options) => open(["verify", model("long.ddsa", LONG)], 0, { reducedMotion: "reduce", ...options });
const box = (selector) => page.locator(selector).boundingBox();
const picture = () => box(".viewport-pane > svg");
const middle = ({ x, y, width, height }) => ({ x: x + width / 2, y: y + height / 2 });
const assertNear = (actual, expected) => assert.ok(Math.abs(actual - expected) <= 3, `${actual} is not near ${expected}`);

/** Moves fingers in a straight line, each from one point to another. */
async function swipe(...fingers) {
  const session = await page.context().newCDPSession(page);
  const at = (share) => fingers.map(([from, to], id) => ({ id, x: from.x + share * (to.x - from.x), y: from.y + share * (to.y - from.y) }));
  await session.send("Input.dispatchTouchEvent", { type: "touchStart", touchPoints: at(0) });
  for (let tenth = 1; tenth <= 10; tenth += 1) {
    await session.send("Input.dispatchTouchEvent", { type: "touchMove", touchPoints: at(tenth / 10) });
  }
  await session.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
}

test("the wheel zooms around the pointer with Ctrl, and without it scrolls the page", async () => {
  await openLong();
  const [before, point] = [await picture(), middle(await box("#state-14 .shape"))];
  await page.mouse.move(point.x, point.y);
  await page.keyboard.down("Control");
  await page.mouse.wheel(0, -100);
  await page.keyboard.up("Control");
  await page.waitForFunction((width) => document.querySelector(".viewport-pane > svg").clientWidth > 1.2 * width, before.width);
  assertNear(middle(await box("#state-14 .shape")).x, point.x);
  await press("0");
  const fitted = await picture();
  await page.mouse.wheel(0, 200);
  await page.waitForFunction(() => scrollY > 0);
  assert.equal((await picture()).width, fitted.width);
});

test("the mouse drags the drawing", async () => {
  await openLong();
  const [before, { x, y }] = [await picture(), middle(await box(".viewport"))];
  await page.mouse.move(x, y);
  await page.mouse.down();
  await page.mouse.move(x + 150, y, { steps: 3 });
  await page.mouse.up();
  await page.mouse.move(x, y);
  assertNear((await picture()).x, before.x + 150);
});

test("keys zoom, fit and move the drawing, and the arrows alone still step", async () => {
  await openLong();
  const before = await picture();
  await press("+");
  assertNear((await picture()).width, 1.3 * before.width);
  await press("-");
  assertNear((await picture()).width, before.width);
  await page.locator(".viewport-pane").focus();
  const { x } = await picture();
  await press("Shift+ArrowRight");
  assertNear((await picture()).x, x - 80);
  await press("ArrowRight");
  assert.equal(await text(".counter"), "step 16 of 30");
  assert.ok(!(await isInSight("#state-0")));
  await press("0");
  assert.ok((await isInSight("#state-0")) && (await isInSight("#state-30")));
});

test("two fingers zoom, and one moves the drawing or scrolls the page", async () => {
  await openLong({ hasTouch: true, isMobile: true, viewport: { width: 390, height: 700 } });
  const [before, { x, y }] = [await picture(), middle(await box(".viewport"))];
  await swipe([{ x: x - 40, y }, { x: x - 60, y }], [{ x: x + 40, y }, { x: x + 60, y }]);
  await page.waitForFunction((width) => Math.abs(document.querySelector(".viewport-pane > svg").clientWidth / width - 1.5) < 0.05, before.width);
  assert.equal(await page.evaluate(() => visualViewport.scale), 1);
  const left = await page.locator(".viewport-pane").evaluate((pane) => pane.scrollLeft);
  await swipe([{ x: x + 80, y }, { x: x - 80, y }]);
  await page.waitForFunction((left) => document.querySelector(".viewport-pane").scrollLeft > left + 100, left);
  await click("Show all");
  await swipe([{ x, y }, { x, y: y - 150 }]);
  await page.waitForFunction(() => scrollY > 50);
});

test("the view follows the token at the reader's zoom, and when the window changes", async () => {
  await openLong();
  assert.ok(await isInSight(".token"));
  for (const key of "+++") await press(key);
  const { width } = await picture();
  for (const key of ["Home", "ArrowRight", "ArrowRight", "ArrowRight", "End", "ArrowLeft"]) {
    await press(key);
    assert.ok(await isInSight(".token"), key);
  }
  await page.setViewportSize({ width: 400, height: 720 });
  await page.evaluate(() => new Promise((painted) => requestAnimationFrame(() => requestAnimationFrame(painted))));
  assert.deepEqual([await isInSight(".token"), (await picture()).width], [true, width]);
});

test("a viewport needs only its own two files to show a plain picture", async () => {
  const { stdout: svg } = spawnSync("ddsac", ["graph", "--format", "svg", model("long.ddsa", LONG)], { encoding: "utf8" });
  const [style, script] = ["css", "js"].map((ending) => readFileSync(`src/report/html/page/viewport.${ending}`, "utf8"));
  const host = `<!doctype html><meta charset="utf-8"><style>${style}</style><div style="width: 600px; height: 300px">${svg}</div>
    <script type="module">${script}
    const holder = document.querySelector("div");
    window.viewport = new Viewport(holder.firstElementChild);
    holder.append(viewport.element);</script>`;
  await visit(model("plain.html", host));
  await page.waitForFunction(() => viewport.picture.clientWidth === 598);
  await press("+");
  assertNear((await picture()).width, 598);
  await press("Tab");
  await press("+");
  await click("Zoom in");
  const zoomed = await picture();
  assertNear(zoomed.width, 598 * 1.3 * 1.3);
  await press("ArrowLeft");
  assertNear((await picture()).x, zoomed.x + 80);
  await page.evaluate(() => viewport.fit());
  assertNear((await picture()).width, 598);
});
