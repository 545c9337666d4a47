// Decision tables, as the conditions of their rules.
import { html } from "./dom.js";

/**
 * The table that has the finding's fault, or else all of a file that has nothing but tables.
 * @param {Model | null} model
 * @param {Finding} finding
 * @returns {HTMLElement[]}
 */
export function ruleCards(model, finding) {
  return (finding.table ? [finding.table] : (model?.tables ?? [])).map(ruleCard);
}

/**
 * @param {DecisionTable} table
 * @returns {HTMLElement}
 */
function ruleCard({ name, policy, rules, unlisted, faulty }) {
  const hasInput = rules.some(({ matches }) => matches !== null);
  const rows = rules.map(({ number, text, isExact, matches }) =>
    html(
      "tr",
      faulty.includes(number) ? "faulty" : "",
      html("td", "number", String(number)),
      html("td", "", html("code", "", text), !isExact && html("span", "faint", " and entries that are not read")),
      hasInput && html("td", matches ? "" : "faint", matches === null ? "may match" : matches ? "matches" : "does not match"),
    ),
  );
  const head = html("tr", "", html("th", "number", "rule"), html("th", "", "condition"), hasInput && html("th", "", "on this input"));
  const title = html("p", "move", html("b", "action", name), html("span", "route", policy));
  const table = html("table", "", html("thead", "", head), html("tbody", "", ...rows));
  return html("section", "card table rules", title, table, unlisted > 0 && html("p", "faint", `and ${unlisted} more`));
}
