// The values that a step or a start leaves open, to be edited.
import { html } from "report/dom.js";
import type { Field, Values } from "../engine/protocol.ts";

const [NARROWEST_CHARACTERS, WIDEST_CHARACTERS] = [5, 22];

function control({ name, type, value, options }: Field): HTMLElement {
  if (options) {
    const all: [string, string][] = [...options, ["", "any"]];
    return Object.assign(html("select", "value", ...all.map(([own, text]) => new Option(text, own, false, own === value))), { name });
  }
  const input = Object.assign(html("input", "value"), { name, value, placeholder: "any", title: type, spellcheck: false, autocomplete: "off", autocapitalize: "off" });
  const fit = (): void => { input.style.width = `${String(Math.min(Math.max(input.value.length, NARROWEST_CHARACTERS), WIDEST_CHARACTERS) + 2)}ch`; };
  input.oninput = fit;
  fit();
  return input;
}

export function fields(all: Field[]): HTMLElement[] {
  return all.map((field) => {
    const element = control(field);
    element.addEventListener("input", () => { element.classList.add("edited"); });
    return html("label", "", html("code", "", `${field.label} =`), element);
  });
}

/** What some of the fields within an element hold. */
export function values(within: HTMLElement, which: "all" | "edited" | "untouched"): Values {
  const selector = { all: ".value", edited: ".value.edited", untouched: ".value:not(.edited)" }[which];
  return Object.fromEntries(Array.from(within.querySelectorAll<HTMLInputElement | HTMLSelectElement>(selector), (it) => [it.name, it.value.toWellFormed()]));
}
