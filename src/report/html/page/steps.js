// The step in hand, and the table of all steps.
import { fill, html, prose, sum } from "./dom.js";
import { changing } from "./values.js";

/** With more variables that change than this, one column lists the changes. */
const MOST_COLUMNS = 8;

/**
 * @param {Model} model
 * @param {Run} run
 * @returns {View}
 */
export function stepView(model, { positions }) {
  const element = html("section", "card step");
  element.ariaLive = "polite";
  return {
    element,
    show(index) {
      const { number, skipped, step, tokens, notes } = positions[index];
      const transition = step && model.transitions[step.transition];
      const route = transition ? `${sum(model, transition.from)} → ${sum(model, transition.to)}` : sum(model, tokens);
      fill(
        element,
        skipped && html("p", "skipped", "⋮ ", ...prose(skipped)),
        html("h3", "", `Step ${number}`),
        html("p", "move", html("b", "action", step ? step.action : "Start"), html("span", "route", model.states.length > 0 ? route : "")),
        step && guardList(step),
        ...notes.map((note) => html("p", "note", ...prose(note))),
      );
    },
  };
}

/**
 * @param {Step} step
 * @returns {HTMLElement}
 */
function guardList({ conditions, unlisted }) {
  if (conditions.length === 0) return html("p", "faint", "No guard");
  const items = conditions.map(({ text, filled, holds }) => {
    const item = html("li", holds ? "met" : "unmet", html("code", "", text), html("code", "filled", filled));
    item.title = holds ? "This is true" : "This is false";
    return item;
  });
  return html("ul", "guard", ...items, unlisted > 0 && html("li", "faint", `and ${unlisted} more`));
}

/**
 * @param {Model} model
 * @param {Run} run
 * @param {(index: number) => void} go
 * @returns {View}
 */
export function tableView(model, run, go) {
  const { positions, plots } = run;
  const variables = changing(model, run);
  const hasColumns = variables.length <= MOST_COLUMNS;
  /** @type {(variable: number) => string} */
  const alignment = (variable) => (plots[variable] ? "number" : "");
  const titles = hasColumns ? variables.map((it) => html("th", alignment(it), model.variables[it].name)) : [html("th", "", "changes")];
  const head = html("tr", "", html("th", "number", "step"), html("th", "", "action"), html("th", "", "states"), ...titles, html("th"));
  const body = html("tbody");
  const rows = positions.map(({ number, skipped, step, tokens, values, notes }, index) => {
    /** @type {(variable: number) => boolean} */
    const differs = (variable) => index > 0 && values[variable] !== positions[index - 1].values[variable];
    const changes = variables.filter(differs).map((it) => `${model.variables[it].name} = ${values[it]}`);
    const cells = hasColumns
      ? variables.map((it) => html("td", `${alignment(it)} ${differs(it) ? "new" : "faint"}`, values[it]))
      : [html("td", "wide", changes.join(", "))];
    const row = html(
      "tr",
      "position",
      html("td", "number faint", number),
      html("td", "action", step && step.action),
      html("td", "states", sum(model, tokens)),
      ...cells,
      html("td", "notes", ...notes.map((note) => html("p", "", ...prose(note)))),
    );
    row.addEventListener("click", () => go(index));
    if (skipped) {
      const cell = html("td", "", ...prose(skipped));
      cell.colSpan = row.cells.length - 1;
      body.append(html("tr", "skipped", html("td", "number", "⋮"), cell));
    }
    body.append(row);
    return row;
  });
  return {
    element: html("section", "card table", html("table", "", html("thead", "", head), body)),
    show: (index) => rows.forEach((row, other) => (row.ariaCurrent = other === index ? "step" : null)),
  };
}
