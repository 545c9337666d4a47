// What keeps each action from happening at the end of a run.
import { html, prose, sum } from "./dom.js";
import { givenValues } from "./reason.js";

const STANDINGS = {
  met: "This is true",
  unmet: "This is false",
  open: "Some new values satisfy this",
  clash: "No new values satisfy the parts with this mark together",
};

/**
 * @param {Model} model
 * @param {Run} run
 * @param {Obstacles} obstacles
 * @returns {View}
 */
export function obstaclesView(model, { positions }, { listed, unlisted }) {
  const last = positions.length - 1;
  const items = listed.map(({ transition, lacks, guard, given }) => {
    const { action, from, to } = model.transitions[transition];
    const route = from.length + to.length > 0 && html("span", "route", `${sum(model, from)} → ${sum(model, to)}`);
    return html(
      "div",
      "obstacle",
      html("p", "move", html("b", "action", action), route),
      lacks.length > 0 && html("p", "why", "It waits for ", html("code", "", sum(model, lacks)), "."),
      ...(guard ? conjunction(guard) : []),
      givenValues(given),
    );
  });
  const title = html("h3", "", last === 0 ? "Blocked at the start" : `Blocked after step ${positions[last].number}`);
  const element = html("section", "card obstacles", title, ...items, unlisted > 0 && html("p", "faint", `and ${unlisted} more`));
  return { element, show: (index) => element.classList.toggle("elsewhere", index !== last) };
}

/**
 * @param {Conjunction} conjunction
 * @returns {import("./dom.js").Child[]}
 */
function conjunction({ parts, remark }) {
  const items = parts.map(({ text, filled, standing, remark, alternatives }) => {
    const branches = alternatives.map((alternative) => html("div", "alternative", ...conjunction(alternative)));
    // The alternatives spell out the whole text between them.
    const own = branches.length > 0 ? [html("span", "", "None of these alternatives is possible:")] : [html("code", "", text)];
    const item = html("li", standing, ...own, filled && html("code", "filled", filled), why(remark), ...branches);
    item.title = STANDINGS[standing];
    return item;
  });
  return [html("ul", "guard", ...items), why(remark)];
}

/**
 * @param {string | null} remark
 * @returns {HTMLElement | null}
 */
function why(remark) {
  return remark ? html("p", "why", ...prose(remark)) : null;
}
