// The counts of a log: on the drawing, and as a table.
import { html, svg } from "./dom.js";

/** @type {(number: number) => string} */
const grouped = (number) => number.toLocaleString("en");

/**
 * @param {string} text
 * @returns {number}
 */
function badgeWidth(text) {
  return 7 * text.length + 10;
}

/**
 * @param {string} kind
 * @param {string} text
 * @param {number} x its left end
 * @param {number} y
 * @returns {SVGGElement}
 */
function badge(kind, text, x, y) {
  const width = badgeWidth(text);
  const parts = [svg("rect", { width, height: 17, y: -8.5, rx: 8.5 }), svg("text", { x: width / 2, y: 4, "text-anchor": "middle" }, text)];
  return svg("g", { class: `badge ${kind}`, transform: `translate(${x} ${y})` }, ...parts);
}

/**
 * Puts on each activity its events and, in red, the cases that deviate at it or stop after it. The picture is in the page.
 * @param {import("./drawing.js").Drawing} drawing
 * @param {Count[]} counts
 * @returns {void}
 */
export function paintCounts(drawing, counts) {
  const layer = svg("g", { class: "counts" });
  drawing.mark("taken", counts.flatMap(({ parts, events }) => (events > 0 && parts) || []));
  for (const { activity, parts, events, deviations, earlyEnds } of counts) {
    const faults = deviations + earlyEnds;
    for (const shape of (parts ?? []).flatMap((part) => drawing.bodies(part))) {
      const { x, y, width, height } = shape.getBBox();
      const [all, faulty] = [grouped(events) + (parts?.length === 1 ? "" : " in all"), faults > 0 ? `✗ ${grouped(faults)}` : ""];
      const span = badgeWidth(all) + (faulty ? badgeWidth(faulty) + 2 : 0);
      // Names on arrows may stand right above each other, so their badges go beside them.
      const [left, middle] = shape instanceof SVGTextElement ? [x - span - 4, y + height / 2] : [x + (width - span) / 2, y - 7];
      const title = `${activity}; events: ${grouped(events)}; cases that deviate at it: ${grouped(deviations)}; that stop early after it: ${grouped(earlyEnds)}`;
      const badges = [badge(events > 0 ? "events" : "unused", all, left, middle), faulty && badge("faults", faulty, left + badgeWidth(all) + 2, middle)];
      layer.append(svg("g", {}, svg("title", {}, title), ...badges));
    }
  }
  drawing.picture?.querySelector(".graph")?.append(layer);
  drawing.caption.firstElementChild?.replaceChildren("Blue: events. Red: cases that deviate there, or stop early after it.");
}

/**
 * @param {Count[] | null} counts
 * @returns {HTMLElement | null}
 */
export function countsCard(counts) {
  if (!counts || counts.length === 0) return null;
  /** @type {(number: number, tone: string) => HTMLElement} */
  const cell = (number, tone) => html("td", `number ${number > 0 ? tone : "faint"}`, grouped(number));
  const rows = counts.map(({ activity, parts, events, deviations, earlyEnds }) => {
    const name = html("td", "", activity, !parts && html("span", "fault", " is not in the model"));
    return html("tr", "", name, cell(events, ""), cell(deviations, "fault"), cell(earlyEnds, "fault"));
  });
  const titles = ["events", "cases that deviate at it", "cases that stop early after it"].map((title) => html("th", "number", title));
  const head = html("thead", "", html("tr", "", html("th", "", "activity"), ...titles));
  return html("section", "card table counts", html("table", "", head, html("tbody", "", ...rows)));
}
