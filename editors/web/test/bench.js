// `npm run bench`: the size of the first load, and how soon the auction's verdicts follow an edit.
import { launch, serve, User } from "./site.js";

const [EDITS, LIMIT_MS] = [21, 300];

const [browser, { server, url }] = await Promise.all([launch(), serve()]);
const user = await User.arrive(await browser.newContext({ viewport: { width: 1400, height: 1100 } }), url);
const { page } = user;
await user.sees();
const first = await page.evaluate(() => ({ ms: performance.now(), bytes: performance.getEntries().reduce((sum, it) => sum + (it.transferSize ?? 0), 0) }));
console.log(`first load: ${first.bytes} bytes, and verdicts after ${Math.round(first.ms)} ms`);

// `buyer_is_known` ends in `bidder > 0`. It fails with a 1 in that place.
await user.editor.getByText("buyer_is_known").click();
await page.keyboard.press("End");
const times = [];
for (let edit = 0; edit < EDITS; edit++) {
  const fails = edit % 2 === 0;
  await page.keyboard.press("Shift+ArrowLeft");
  // From the key to the first frame that has the new verdict in the editor and the new report beside it.
  await page.evaluate((fails) => {
    window.timed = new Promise((resolve) => {
      const poll = (start) => {
        const isShown = document.querySelector(".pane").dataset.state === "done" && Boolean(document.querySelector(".note.fails")) === fails;
        if (isShown) resolve(performance.now() - start);
        else requestAnimationFrame(() => poll(start));
      };
      addEventListener("keydown", ({ timeStamp }) => poll(timeStamp), { once: true, capture: true });
    });
  }, fails);
  await page.keyboard.press(fails ? "1" : "0");
  times.push(Math.round(await page.evaluate(() => window.timed)));
  const verdict = (await user.verdicts())[1];
  if (verdict !== `buyer_is_known: ${fails ? "fails" : "holds"}`) throw new Error(verdict);
  await page.waitForTimeout(300);
}
const sorted = times.toSorted((a, b) => a - b);
console.log(`from an edit to its verdicts: ${sorted[EDITS >> 1]} ms in the median of ${EDITS}, and at most ${sorted.at(-1)} ms (limit ${LIMIT_MS})`);
await browser.close();
server.close();
if (sorted[EDITS >> 1] > LIMIT_MS) process.exitCode = 1;
