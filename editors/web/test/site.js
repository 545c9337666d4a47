// The built site, served below a path, in headless Chromium. `ddsac` must be on the path.
import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { createServer } from "node:http";
import { after, afterEach, before, beforeEach } from "node:test";
import { setTimeout } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { chromium } from "playwright-core";
import { site } from "../build/server.js";
import { ROOT } from "../build/tools.js";

const PATH = "/some/where";

export async function serve() {
  const files = site();
  const server = createServer((request, response) => {
    if (!request.url.startsWith(`${PATH}/`)) return response.writeHead(404).end();
    request.url = request.url.slice(PATH.length);
    files(request, response);
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  return { server, url: `http://127.0.0.1:${server.address().port}${PATH}/` };
}

export function launch(args = []) {
  const executablePath = process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim();
  return chromium.launch({ executablePath, args });
}

export function ddsac(args, input) {
  const { status, stdout, stderr } = spawnSync("ddsac", args, { cwd: ROOT, encoding: "utf8", input });
  assert.ok([0, 1].includes(status), stderr);
  return stdout;
}

/** A user, with one tab. */
export class User {
  /** Errors, dialogs, and requests that leave the site. */
  incidents = [];

  static async arrive(context, url, hash = "") {
    const user = Object.assign(new User(), { page: await context.newPage(), url });
    const { page, incidents } = user;
    page.setDefaultTimeout(60_000);
    page.on("pageerror", (error) => incidents.push(error.message));
    page.on("console", (message) => message.type() === "error" && incidents.push(message.text()));
    page.on("dialog", (dialog) => dialog.dismiss().then(() => incidents.push(`a dialog: ${dialog.type()}`)));
    page.on("request", (request) => request.url().replace(/^blob:.*|^data:.*/s, url).startsWith(url) || incidents.push(request.url()));
    await page.goto(url + hash);
    return user;
  }

  get pane() {
    return this.page.locator(".pane:not([hidden])");
  }

  get report() {
    return this.pane.frameLocator("iframe");
  }

  get editor() {
    return this.page.locator(".editor:not([hidden]) .cm-content");
  }

  /** Waits until the pane in sight is in this state. */
  async sees(state = "done") {
    await this.page.locator(`.pane:not([hidden])[data-state="${state}"]`).waitFor({ state: "attached" });
  }

  /** Each line of the report's list, as `name: verdict`. */
  async verdicts(state = "done") {
    await this.sees(state);
    return this.report.locator("nav a").evaluateAll((links) => links.map((it) => `${it.querySelector("b").textContent}: ${it.classList[0]}`));
  }

  /** The lines in sight. */
  async text() {
    return (await this.editor.locator(".cm-line").allTextContents()).join("\n");
  }

  async write(text) {
    await this.editor.focus();
    await this.page.keyboard.press("Control+a");
    await this.page.keyboard.insertText(text);
  }

  async append(text) {
    await this.editor.focus();
    await this.page.keyboard.press("Control+End");
    await this.page.keyboard.insertText(text);
  }

  async choose(menu, item) {
    await this.page.getByRole("button", { name: menu, exact: true }).click();
    await this.page.locator(".menu:popover-open .item", { hasText: item }).first().click();
  }

  view(name) {
    return this.page.getByRole("tab", { name, exact: true }).click();
  }

  async open(files) {
    const [chooser] = await Promise.all([this.page.waitForEvent("filechooser"), this.choose("Open", "Files…")]);
    await chooser.setFiles(Object.entries(files).map(([name, content]) => ({ name, mimeType: "text/plain", buffer: Buffer.from(content) })));
  }

  async download(item) {
    const [download] = await Promise.all([this.page.waitForEvent("download"), this.choose("Download", item)]);
    return { name: download.suggestedFilename(), text: Buffer.concat(await (await download.createReadStream()).toArray()).toString() };
  }

  async link() {
    await this.page.getByRole("button", { name: "Share" }).click();
    const link = await this.page.getByLabel("Link").inputValue();
    await this.page.keyboard.press("Escape");
    return link;
  }
}

/**
 * Sets up a test file, and returns the way to a new user. Users of one test share a browser's storage, and none may
 * meet an incident.
 */
export function users(browserArgs = []) {
  let [browser, served, context, all] = [];
  before(async () => ([browser, served] = await Promise.all([launch(browserArgs), serve()])));
  beforeEach(() => ([context, all] = [null, []]));
  afterEach(async () => {
    await context?.close();
    assert.deepEqual(all.flatMap((user) => user.incidents), []);
  });
  after(async () => {
    await browser.close();
    served.server.close();
  });
  return async (hash = "", { prepare, ...options } = {}) => {
    context ??= await browser.newContext({ viewport: { width: 1400, height: 1100 }, reducedMotion: "reduce", ...options });
    await prepare?.(context);
    all.push(await User.arrive(context, served.url, hash));
    return all.at(-1);
  };
}

/** Waits until the function gives the expected value, and fails with the last that it gave. */
export async function eventually(actual, expected) {
  // It throws where a report is replaced while it is read.
  for (let tries = 0; tries < 600 && !isDeepStrictEqual(await actual().catch(String), expected); tries++) await setTimeout(50);
  assert.deepEqual(await actual(), expected);
}

export const SHOP = `var paid: rat = 0
states open, closed
initial open
final closed
action pay:   open -> open   when paid' == paid + 2.5
action close: open -> closed when paid >= 5
property in_full: G (closed -> paid >= 10)
`;

/** No technique settles `hard`. */
export const ENDLESS = `var x: int = 0
action step when x' == (6364136223846793005 * x + 1) % 18446744073709551616
invariant hard: x != 7
witness easy: F x == 1
`;
