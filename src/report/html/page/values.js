// The variables at one position, each number with a plot of the whole run.
import { fill, html, svg } from "./dom.js";

const [PLOT_WIDTH, PLOT_HEIGHT, PLOT_INSET] = [140, 26, 5];
/** With more variables than this, those that never change are folded away. */
const MOST_UNFOLDED = 8;

/**
 * The variables that take more than one value.
 * @param {Model} model
 * @param {Run} run
 * @returns {number[]}
 */
export function changing(model, { positions }) {
  const all = model.variables.map((_, variable) => variable);
  return all.filter((variable) => positions.some(({ values }) => values[variable] !== positions[0].values[variable]));
}

/**
 * @param {Model} model
 * @param {Run} run
 * @param {(index: number) => void} go
 * @returns {View}
 */
export function valuesView(model, run, go) {
  const rows = model.variables.map((_, variable) => valueRow(model, run, variable, go));
  const open = new Set(rows.length > MOST_UNFOLDED ? changing(model, run) : rows.keys());
  const [listed, folded] = [true, false].map((wanted) => rows.filter((_, variable) => open.has(variable) === wanted));
  const summary = html("summary", "", `${folded.length} that never ${folded.length === 1 ? "changes" : "change"}`);
  const rest = folded.length > 0 && html("details", "", summary, ...folded.map((row) => row.element));
  const element = html("section", "card values", html("h3", "", "Values"), ...listed.map((row) => row.element), rest);
  element.hidden = rows.length === 0;
  return { element, show: (index) => rows.forEach((row) => row.show(index)) };
}

/**
 * @param {Model} model
 * @param {Run} run
 * @param {number} variable
 * @param {(index: number) => void} go
 * @returns {View}
 */
function valueRow(model, { positions, plots }, variable, go) {
  const { name, declared } = model.variables[variable];
  const [label, value, data] = [html("span", "name", name), html("span", "value"), plots[variable]];
  label.title = `${name}: ${declared}`;
  const plot = data && positions.length > 1 ? plotView(name, data, positions, go) : null;
  const element = html("div", "variable", label, value, plot && plot.element);
  return {
    element,
    show(index) {
      const { step, values } = positions[index];
      const change = step?.changes.find(([changed]) => changed === variable);
      element.classList.toggle("changed", Boolean(change));
      fill(value, change ? html("del", "", change[1]) : null, html(change ? "ins" : "span", "", values[variable]));
      plot?.show(index);
    },
  };
}

/**
 * A value stays until a step changes it, so the line is a staircase. Across steps that are left out it is dotted.
 * @param {string} name
 * @param {Plot} plot
 * @param {Position[]} positions
 * @param {(index: number) => void} go
 * @returns {View}
 */
function plotView(name, { least, most, heights }, positions, go) {
  const stride = (PLOT_WIDTH - 2 * PLOT_INSET) / (heights.length - 1);
  const xs = heights.map((_, index) => PLOT_INSET + index * stride);
  const shares = heights.map((height) => (least === most ? 0.5 : height / 1000));
  const ys = shares.map((share) => PLOT_HEIGHT - PLOT_INSET - share * (PLOT_HEIGHT - 2 * PLOT_INSET));
  const parts = positions.map(({ skipped }, i) => (skipped || i === 0 ? `M${xs[i]} ${ys[i]}` : `H${xs[i]}V${ys[i]}`));
  const gaps = positions.map(({ skipped }, i) => (skipped ? `M${xs[i - 1]} ${ys[i - 1]}L${xs[i]} ${ys[i]}` : ""));
  const [past, dot] = [svg("path", { class: "past" }), svg("circle", { r: 3 })];
  const picture = svg(
    "svg",
    { viewBox: `0 0 ${PLOT_WIDTH} ${PLOT_HEIGHT}`, role: "img" },
    svg("title", {}, least === most ? `${name} is always ${least}` : `${name} ranges from ${least} to ${most}`),
    svg("path", { class: "whole", d: parts.join("") }),
    svg("path", { class: "gap", d: gaps.join("") }),
    past,
    dot,
  );
  picture.addEventListener("click", ({ clientX }) => {
    const { left, width } = picture.getBoundingClientRect();
    go(Math.round((((clientX - left) * PLOT_WIDTH) / width - PLOT_INSET) / stride));
  });
  return {
    element: html("span", "plot", picture),
    show(index) {
      past.setAttribute("d", parts.slice(0, index + 1).join(""));
      dot.setAttribute("cx", String(xs[index]));
      dot.setAttribute("cy", String(ys[index]));
    },
  };
}
