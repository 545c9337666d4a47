// Writes reports and opens them in headless Chromium. `.ci/report` runs the tests from the root of the repository.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, afterEach, before } from "node:test";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

export const folder = mkdtempSync(join(tmpdir(), "ddsac-report-"));
export const ORDER = `
var paid: rat = 0
var gift: bool = false
states cart, billing, packing, billed, done
initial cart
final done
action split: cart -> billing + 2 * packing when gift'
action bill: billing -> billed when paid' == paid + 2.5
action ship: billed + 2 * packing -> done when paid > 1 || paid < 0
invariant exact: paid != 1
property free: G paid == 0
`;
let browser;
export let page;
/** Errors, dialogs and requests for anything but the page. There must be none. */
const incidents = [];

before(async () => (browser = await chromium.launch({ executablePath: process.env.CHROMIUM })));
afterEach(async () => {
  await page.close();
  assert.deepEqual(incidents.splice(0), []);
});
after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

export function model(name, text) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

/** Runs `ddsac`, and returns the path of the page. */
export function write(args, status) {
  const file = join(folder, "report.html");
  const ended = spawnSync("ddsac", [...args, "--html", file], { encoding: "utf8" });
  assert.equal(ended.status, status, ended.stderr);
  return file;
}

/** Opens a file in a new tab, in the place of the last. */
export async function visit(file, options = { reducedMotion: "reduce" }, hash = "") {
  const url = pathToFileURL(file).href;
  await page?.close();
  page = await browser.newPage(options);
  page.on("pageerror", (error) => incidents.push(error.message));
  page.on("console", (message) => incidents.push(message.text()));
  page.on("dialog", (dialog) => incidents.push(dialog.message()));
  page.on("request", (request) => request.url().startsWith(url) || incidents.push(request.url()));
  await page.goto(url + hash);
}

export const open = (args, status, options) => visit(write(args, status), options);

/**
 * Shows a report in a sandboxed frame, with these attributes on its `html`, and returns the frame. The page around it has
 * an input with the focus, is `above` pixels high before the frame, and collects its messages in `received`.
 */
export async function embed(file, attributes, { width = 900, height = 650, above = 0, hidden = false } = {}) {
  const host = `<!doctype html><body style="margin: 0"><input style="position: fixed; right: 0"><div style="height: ${above}px"></div>
    <iframe sandbox="allow-scripts" width="${width}" height="${height}" style="border: 0" ${hidden ? "hidden" : ""}></iframe>
    <script>received = []; onmessage = ({ data }) => received.push(data); document.querySelector("input").focus()</script>`;
  await visit(model("host.html", host), { reducedMotion: "reduce", viewport: { width: 1280, height: 950 } });
  const text = readFileSync(file, "utf8").replace('<html lang="en"', `<html lang="en" ${attributes}`);
  const element = await page.$("iframe");
  await element.evaluate((frame, srcdoc) => new Promise((onload) => Object.assign(frame, { onload, srcdoc })), text);
  return element.contentFrame();
}

/** Whether all of the first match can be seen without scrolling the window or anything in it. */
export function isInSight(selector, within = page) {
  return within.locator(selector).first().evaluate((element) => {
    const box = element.getBoundingClientRect();
    const views = [new DOMRect(0, 0, innerWidth, innerHeight)];
    for (let around = element.parentElement; around; around = around.parentElement) {
      if (getComputedStyle(around).overflowY !== "visible") views.push(around.getBoundingClientRect());
    }
    const holds = (view) => view.left - 1 <= box.left && box.right <= view.right + 1 && view.top - 1 <= box.top && box.bottom <= view.bottom + 1;
    return box.height > 0 && views.every(holds);
  });
}

export const texts = (selector) => page.locator(selector).allTextContents();
export const text = (selector) => page.locator(selector).textContent();
export const press = (key) => page.keyboard.press(key);
export const click = (name) => page.getByRole("button", { name }).click();

/** The names of the states on which a token is drawn, each with the number on it. */
export function tokens() {
  return page.locator(".token[data-state]").evaluateAll((tokens) =>
    tokens.map((token) => {
      const { x, y, width, height } = token.getBoundingClientRect();
      const under = [...document.querySelectorAll(".node")].filter((node) => {
        const box = node.querySelector(".shape").getBoundingClientRect();
        return box.left < x + width / 2 && x + width / 2 < box.right && box.top < y + height / 2 && y + height / 2 < box.bottom;
      });
      return token.textContent + under.map((node) => node.querySelector(".name").textContent);
    }),
  );
}
