// Shows the finding that the address names: `#2.3.4` is the second file, its third finding, and position 4 of the run.
import { fill, html, prose } from "./dom.js";
import { Drawing } from "./drawing.js";
import { Player } from "./player.js";

const links = [...document.querySelectorAll("a")];
/** @type {HTMLAnchorElement | undefined} */
let chosen;
/** @type {Player | null} */
let player = null;

/**
 * @param {Finding} finding
 * @returns {HTMLElement}
 */
function heading({ kind, name, summary, doc, formula }) {
  return html(
    "div",
    "heading",
    html("h2", "", kind && html("span", "kind", `${kind} `), html("span", "name", name)),
    html("p", "summary", ...prose(summary)),
    doc && html("p", "doc", ...prose(doc)),
    formula && html("code", "formula", formula),
  );
}

/**
 * @param {string[]} warnings
 * @returns {HTMLElement}
 */
function warningList(warnings) {
  const summary = html("summary", "", `${warnings.length} ${warnings.length === 1 ? "warning" : "warnings"} about this file`);
  return html("details", "warnings", summary, ...warnings.map((warning) => html("pre", "card", warning.trimEnd())));
}

/**
 * @param {string} address
 * @returns {void}
 */
function remember(address) {
  try {
    history.replaceState(null, "", address);
  } catch {
    // Some viewers and sandboxed frames refuse. The page works without.
  }
}

/**
 * @param {HTMLAnchorElement} link
 * @param {number} position
 * @returns {void}
 */
function choose(link, position = 0) {
  const [main, section] = [document.querySelector("main"), link.closest("section")];
  if (!main || !section) return;
  /** @type {FileData} */
  const { model, findings, warnings } = JSON.parse(section.querySelector("script")?.text ?? "");
  const finding = findings[[...section.querySelectorAll("a")].indexOf(link)];
  const { run, blocked, excerpts } = finding;
  const picture = section.querySelector("template")?.content.querySelector("svg");
  const drawing = model && new Drawing(model, picture ? document.importNode(picture, true) : null);
  chosen?.removeAttribute("aria-current");
  chosen = Object.assign(link, { ariaCurrent: "true" });
  remember(link.hash);
  player?.pause();
  player = null;
  if (model && run) {
    player = new Player(model, run, (index, isNext) => {
      drawing?.show(run.positions, index, isNext);
      drawing?.mark("blocked", index === run.positions.length - 1 ? blocked : []);
      remember(`${link.hash}.${index}`);
    });
  }
  const side = player && html("div", "side", player.step.element, player.values.element);
  main.className = finding.verdict;
  fill(
    main,
    heading(finding),
    warnings.length > 0 && warningList(warnings),
    player && player.controls,
    drawing && html("div", "stage", drawing.element, side),
    ...excerpts.map((excerpt) => html("pre", "card", excerpt.trimEnd())),
    player && player.table.element,
  );
  drawing?.arrange();
  if (player) player.go(position);
  else drawing?.follow(drawing.mark("blocked", blocked), false);
}

/**
 * Without an address, the first thing that is wrong, or else the first run.
 * @returns {void}
 */
function openAddress() {
  const [file, finding, position] = location.hash.split(".");
  const link =
    links.find(({ hash }) => hash === `${file}.${finding}`) ??
    links.find((link) => link.matches(".fails, .problem, .error")) ??
    links.find((link) => link.querySelector("span")?.textContent?.startsWith("witness holds")) ??
    links.at(0);
  if (link) choose(link, parseInt(position, 10) || 0);
}

/**
 * @param {number} offset
 * @returns {void}
 */
function chooseNeighbour(offset) {
  const link = chosen && links[links.indexOf(chosen) + offset];
  if (!link) return;
  choose(link);
  link.focus();
}

/** @type {Record<string, (() => void) | undefined>} */
const KEYS = {
  ArrowLeft: () => player?.go(player.index - 1),
  ArrowRight: () => player?.go(player.index + 1),
  Home: () => player?.go(0),
  End: () => player?.go(player.last),
  " ": () => player?.toggle(),
  j: () => chooseNeighbour(1),
  k: () => chooseNeighbour(-1),
};

document.addEventListener("keydown", (event) => {
  const action = KEYS[event.key];
  const isTaken = event.key === " " && event.target instanceof Element && event.target.matches("button, summary");
  const isIdle = !player && event.key !== "j" && event.key !== "k";
  if (!action || isTaken || isIdle || event.altKey || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  action();
});

for (const link of links) {
  link.addEventListener("click", (event) => {
    if (event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    choose(link);
    document.querySelector(".heading")?.scrollIntoView({ block: "nearest" });
  });
}

const keys = [html("kbd", "", "←"), html("kbd", "", "→"), " step ", html("kbd", "", "Space"), " play "];
document.querySelector("nav")?.append(html("p", "keys", ...keys, html("kbd", "", "j"), html("kbd", "", "k"), " list"));
addEventListener("hashchange", openAddress);
openAddress();
