// Finding and making the page's elements. Whatever comes from a model is set as text, never as markup.
import { html } from "report/dom.js";

export function byId(id: string): HTMLElement {
  const element = document.getElementById(id);
  if (!element) throw new Error(`index.html has no #${id}`);
  return element;
}

export function button(className: string, onclick: () => void, ...children: (Node | string)[]): HTMLElement {
  return Object.assign(html("button", className, ...children), { type: "button", onclick });
}

export function select(label: string, options: [value: string, text: string][], chosen: string, change: (value: string) => void): HTMLElement {
  const element = document.createElement("select");
  element.append(...options.map(([value, text]) => new Option(text, value, false, value === chosen)));
  element.onchange = (): void => { change(element.value); };
  return html("label", "", html("span", "", label), element);
}

/** Moves the focus to a neighbour, or to an end, if the key is one of these two or Home or End. Returns where it went. */
export function moveFocus(event: KeyboardEvent, items: HTMLElement[], [back, on]: [string, string]): HTMLElement | undefined {
  const now = items.findIndex((item) => item === document.activeElement);
  const index = { [back]: Math.max(now, 0) - 1, [on]: (now + 1) % items.length, Home: 0, End: -1 }[event.key];
  if (index === undefined || event.altKey) return undefined;
  event.preventDefault();
  items.at(index)?.focus();
  return items.at(index);
}
