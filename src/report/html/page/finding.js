// The texts of a finding, which are the same on the screen and on paper.
import { html, prose } from "./dom.js";

/**
 * @param {Finding} finding
 * @returns {HTMLElement}
 */
export function heading({ kind, name, summary, doc, formula, caveat }) {
  return html(
    "div",
    "heading",
    html("h2", "", kind && html("span", "kind", `${kind} `), html("span", "name", name)),
    html("p", "summary", ...prose(summary)),
    doc && html("p", "doc", ...prose(doc)),
    formula && html("code", "formula", formula),
    caveat && html("p", "caveat", "Note: ", ...prose(caveat)),
  );
}

/**
 * @param {string[]} excerpts
 * @returns {HTMLElement[]}
 */
export function excerptCards(excerpts) {
  return excerpts.map((excerpt) => html("pre", "card", excerpt.trimEnd()));
}

/**
 * @param {string[]} warnings
 * @returns {HTMLDetailsElement}
 */
export function warningList(warnings) {
  const summary = html("summary", "", `${warnings.length} ${warnings.length === 1 ? "warning" : "warnings"} about this file`);
  return html("details", "warnings", summary, ...excerptCards(warnings));
}
