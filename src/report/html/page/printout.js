// The page for paper, with every finding and every run. It exists only while the page is printed.
import { html } from "./dom.js";
import { dataOf, pictureOf } from "./entries.js";
import { excerptCards, heading, warningList } from "./finding.js";
import { obstaclesView } from "./obstacles.js";
import { reasonView } from "./reason.js";
import { paperTable } from "./steps.js";

/** The room for a drawing on A4 and on Letter, in CSS pixels. */
const [PAPER_WIDTH, PAPER_HEIGHT] = [680, 840];
/** A drawing is printed no larger than the first scale. Where it would be smaller than the second, it is cut into strips. */
const [PAPER_LARGEST, PAPER_LEGIBLE] = [0.85, 0.55];
const MOST_STRIPS = 12;
/** Each strip repeats so much of the one before, in the units of the drawing, so that a name at the cut can be read. */
const STRIP_OVERLAP = 120;

/** @returns {void} */
export function preparePrinting() {
  /** @type {HTMLElement | null} */
  let printout = null;
  /** @type {(isWanted: boolean) => void} */
  const provide = (isWanted) => {
    if (isWanted) {
      printout ??= document.body.appendChild(html("div", "printout", ...[...document.querySelectorAll("nav section")].map(filePages)));
    } else {
      printout?.remove();
      printout = null;
    }
  };
  addEventListener("beforeprint", () => provide(true));
  addEventListener("afterprint", () => provide(false));
  // Some browsers tell of printing only in this way.
  matchMedia("print").addEventListener("change", ({ matches }) => matches && provide(true));
}

/**
 * @param {Element} section
 * @param {number} _
 * @param {Element[]} all
 * @returns {HTMLElement}
 */
function filePages(section, _, all) {
  const { file, model, findings, warnings } = dataOf(section);
  const picture = pictureOf(section);
  return html(
    "section",
    "",
    all.length > 1 && html("h2", "file", file),
    model && html("figure", "", ...(picture ? strips(picture) : []), html("p", "caption", model.caption)),
    ...findings.map((finding) => findingPages(model, finding)),
    warnings.length > 0 && Object.assign(warningList(warnings), { open: true }),
  );
}

/**
 * @param {Model | null} model
 * @param {Finding} finding
 * @returns {HTMLElement}
 */
function findingPages(model, finding) {
  const { verdict, run, obstacles, excerpts } = finding;
  const parts = model && run && [reasonView(run, () => {}).element, paperTable(model, run), obstacles && obstaclesView(model, run, obstacles).element];
  return html("article", verdict, heading(finding), ...(parts ?? []), ...excerptCards(excerpts));
}

/**
 * The picture, from left to right in pieces that are as wide as the paper.
 * @param {SVGSVGElement} picture
 * @returns {Element[]}
 */
function strips(picture) {
  const { x, y, width, height } = picture.viewBox.baseVal;
  /** @type {(count: number) => number} */
  const span = (count) => (width + (count - 1) * STRIP_OVERLAP) / count;
  const largest = Math.min(PAPER_LARGEST, PAPER_HEIGHT / height);
  let count = 1;
  while (count < MOST_STRIPS && PAPER_WIDTH / span(count) < Math.min(PAPER_LEGIBLE, largest)) count += 1;
  const scale = Math.min(largest, PAPER_WIDTH / span(count));
  return Array.from({ length: count }, (_, index) => {
    const strip = document.importNode(picture, true);
    strip.setAttribute("viewBox", `${x + index * (span(count) - STRIP_OVERLAP)} ${y} ${span(count)} ${height}`);
    strip.setAttribute("width", String(span(count) * scale));
    strip.setAttribute("height", String(height * scale));
    return html("div", "strip", count > 1 && html("p", "caption", `The drawing from left to right, part ${index + 1} of ${count}`), strip);
  });
}
