// Makes elements. A string among the children becomes a text node, so no name is ever read as markup.

/** @typedef {Node | string | null | false} Child */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {Child[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function html(tag, className = "", ...children) {
  const element = document.createElement(tag);
  if (className) element.className = className;
  fill(element, ...children);
  return element;
}

/**
 * @template {keyof SVGElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | number>} attributes
 * @param {Child[]} children
 * @returns {SVGElementTagNameMap[Tag]}
 */
export function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  fill(element, ...children);
  return element;
}

/**
 * @param {Element} element
 * @param {Child[]} children
 * @returns {void}
 */
export function fill(element, ...children) {
  element.replaceChildren(...children.flatMap((child) => (child ? [child] : [])));
}

/**
 * @param {string} label
 * @param {string} icon a path in a box of 16 by 16
 * @param {() => void} action
 * @returns {HTMLButtonElement}
 */
export function button(label, icon, action) {
  const element = html("button", "", svg("svg", { viewBox: "0 0 16 16", "aria-hidden": "true" }, svg("path", { d: icon })));
  element.title = element.ariaLabel = label;
  element.addEventListener("click", action);
  return element;
}

/**
 * A sentence in which backticks mark code.
 * @param {string} text
 * @returns {Child[]}
 */
export function prose(text) {
  const parts = text.split("`");
  // With backticks within backticks, there is no telling which pair up.
  if (parts.length % 2 === 0 || text.includes("``")) return [text];
  return parts.map((part, index) => (index % 2 ? html("code", "", part) : part));
}

/**
 * @param {Model} model
 * @param {Marking} marking
 * @returns {string}
 */
export function sum(model, marking) {
  const summands = marking.map(([state, tokens]) => (tokens === "1" ? "" : `${tokens} × `) + model.states[state]);
  return summands.join(" + ") || "none";
}

/**
 * Scrolls a list, and nothing around it, so that one of its items can be seen.
 * @param {Element} item
 * @param {Element} list
 * @returns {void}
 */
export function keepInSight(item, list) {
  const [box, view] = [item.getBoundingClientRect(), list.getBoundingClientRect()];
  if (box.top < view.top || box.bottom > view.bottom) list.scrollTop += box.top - view.top - Math.max((view.height - box.height) / 2, 0);
}

/** @returns {boolean} */
export function mayMove() {
  return !matchMedia("(prefers-reduced-motion: reduce)").matches;
}
