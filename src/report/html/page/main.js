// Shows the finding that the address names, and lets the reader choose another.
import { goneNotice, resolve } from "./address.js";
import { fill, html, keepInSight } from "./dom.js";
import { entries, foremost, replaceEntries } from "./entries.js";
import { publishAddress, watchAddress, watchReplacements } from "./host.js";
import { preparePrinting } from "./printout.js";
import { Scene } from "./scene.js";

const [nav, main] = [document.querySelector("nav") ?? html("nav"), document.querySelector("main") ?? html("main")];
/** @type {Scene | null} */
let scene = null;

/** @returns {void} */
function leave() {
  scene?.player?.pause();
  scene?.entry.link.removeAttribute("aria-current");
  scene = null;
}

/**
 * @param {import("./entries.js").Entry} entry
 * @returns {Scene}
 */
function enter(entry) {
  if (scene?.entry === entry) return scene;
  leave();
  entry.link.ariaCurrent = "true";
  scene = new Scene(main, entry, (step) => publishAddress(`${entry.address}&step=${step}`, true));
  // Unlike `scrollIntoView`, these leave alone a page that has this one in a frame.
  scrollTo(0, 0);
  keepInSight(entry.link, nav);
  return scene;
}

/**
 * @param {import("./entries.js").Entry} entry
 * @returns {void}
 */
function choose(entry) {
  enter(entry).goTo({ entry }, true);
  publishAddress(entry.address, true);
}

/**
 * @param {string} address
 * @param {boolean} isQuiet whether to show the foremost entry in the place of one that is gone
 * @returns {void}
 */
function openAddress(address, isQuiet) {
  const named = resolve(address);
  const target = named.entry || !isQuiet ? named : { entry: foremost(entries) };
  if (target.entry) {
    const step = enter(target.entry).goTo(target, isQuiet);
    publishAddress(target.entry.address + (step === null ? "" : `&step=${step}`), false);
  } else if (entries.length > 0) {
    leave();
    fill(main, goneNotice(address));
  }
}

/**
 * @param {number} offset
 * @returns {void}
 */
function chooseNeighbour(offset) {
  const entry = entries[scene ? entries.indexOf(scene.entry) + offset : 0];
  if (!entry) return;
  choose(entry);
  entry.link.focus({ preventScroll: true });
}

/**
 * @param {KeyboardEvent} event
 * @returns {void}
 */
function pressKey(event) {
  if (event.altKey || event.ctrlKey || event.metaKey) return;
  const player = scene?.player;
  const isOnButton = event.target instanceof Element && event.target.matches("button, summary");
  /** @type {Record<string, (() => void) | undefined>} */
  const actions = {
    j: () => chooseNeighbour(1),
    k: () => chooseNeighbour(-1),
    ...(player && {
      ArrowLeft: () => player.go(player.index - 1),
      ArrowRight: () => player.go(player.index + 1),
      Home: () => player.go(0),
      End: () => player.go(player.last),
      " ": isOnButton ? undefined : () => player.toggle(),
    }),
  };
  const action = event.shiftKey ? undefined : actions[event.key];
  if (action) {
    event.preventDefault();
    action();
  } else if (event.shiftKey || !event.key.startsWith("Arrow")) {
    scene?.drawing?.viewport?.press(event);
  }
}

/** @returns {HTMLElement} */
function keyHints() {
  const hints = { step: ["←", "→"], play: ["Space"], list: ["j", "k"], zoom: ["+", "-"], "show all": ["0"] };
  const spans = Object.entries(hints).map(([use, keys]) => html("span", "", ...keys.map((key) => html("kbd", "", key)), ` ${use}`));
  return html("p", "keys", ...spans);
}

/** @returns {void} */
function listenToLinks() {
  for (const entry of entries) {
    entry.link.title = entry.link.textContent ?? "";
    entry.link.addEventListener("click", (event) => {
      if (event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      choose(entry);
    });
  }
}

/**
 * A reader who stays with the same entry also stays at the same height.
 * @param {string} page
 * @param {string} address
 * @returns {void}
 */
function replace(page, address) {
  const [before, height] = [scene?.entry.address, scrollY];
  replaceEntries(page);
  listenToLinks();
  openAddress(address, true);
  if (scene?.entry.address === before) scrollTo(0, height);
}

/** @returns {void} */
function start() {
  document.documentElement.classList.add("scripted");
  nav.append(keyHints());
  listenToLinks();
  // The run's keys come before those of a drawing that has the focus.
  document.addEventListener("keydown", pressKey, { capture: true });
  addEventListener("resize", () => scene?.arrange());
  preparePrinting();
  watchAddress(openAddress);
  watchReplacements(replace);
}

// Nothing can be measured in a frame that is hidden, nor for a moment in one that has just been given its size.
const rendering = new ResizeObserver(startOnceRendered);

/** @returns {void} */
function startOnceRendered() {
  if (document.body.offsetWidth === 0) return;
  rendering.disconnect();
  start();
}

rendering.observe(document.body);
startOnceRendered();
