// One action in the list, or the start. However many instances an action has, it takes one menu for each parameter.
import { fill, html, prose } from "report/dom.js";
import type { Action, Field, Offer, Wish } from "../engine/protocol.ts";
import { fields, values } from "./fields.ts";

/** Asks for a step or a start, and gives the place for the reason if that is refused. */
export type Ask = (wish: Wish, refusal: HTMLElement) => void;

export function isPossible(offer: Offer): boolean {
  return offer.fields !== null;
}

function form(title: string, parts: HTMLElement[], wish: () => Wish, ask: Ask): HTMLFormElement {
  const refusal = Object.assign(html("p", "refusal"), { role: "alert" });
  const element = Object.assign(html("form", "offer", html("button", "take", title), ...parts, refusal), { ariaLabel: title });
  element.onsubmit = (event): void => {
    event.preventDefault();
    ask(wish(), refusal);
  };
  element.oninput = (): void => { fill(refusal); };
  return element;
}

export function startRow(start: Field[], ask: Ask): HTMLFormElement {
  const element: HTMLFormElement = form("Start with", fields(start), () => ({ start: values(element, "all") }), ask);
  element.classList.add("start");
  return element;
}

export function actionRow({ title, parameters, instances }: Action, ask: Ask): HTMLFormElement {
  let chosen = instances.find(isPossible) ?? instances[0];
  const [menus, rest] = [parameters.map(() => html("select")), html("span", "rest")];
  const labels = menus.map((menu, at) => html("label", "", html("code", "", `${parameters[at] ?? ""} =`), menu));
  const wish = (): Wish => ({ step: { action: chosen.action, edge: chosen.edge, values: values(rest, "edited"), suggested: values(rest, "untouched") } });
  const element = form(title, [...labels, rest], wish, ask);
  /** Those that have the first so many arguments of the one that is chosen. */
  const alike = (count: number): Offer[] => instances.filter((it) => it.arguments.slice(0, count).every((value, at) => value === chosen.arguments[at]));
  const draw = (): void => {
    menus.forEach((menu, at) => {
      const groups = [...Map.groupBy(alike(at), (it) => it.arguments[at] ?? "")];
      const text = (value: string, group: Offer[]): string => (group.some(isPossible) || !instances.some(isPossible) ? value : `${value} (blocked)`);
      fill(menu, ...groups.map(([value, group]) => new Option(text(value, group), value, false, value === chosen.arguments[at])));
    });
    const reason = !isPossible(chosen) && html("span", "reason", ...prose(chosen.reason ?? "is blocked. Press it to see why."));
    fill(rest, ...fields(chosen.fields ?? []), reason, chosen.detail && html("span", "detail", ...prose(chosen.detail)));
    element.classList.toggle("blocked", !isPossible(chosen));
  };
  menus.forEach((menu, at) => {
    menu.onchange = (): void => {
      const options = alike(at).filter((it) => it.arguments[at] === menu.value);
      const keepsLater = (offer: Offer): boolean => offer.arguments.every((value, other) => other <= at || value === chosen.arguments[other]);
      chosen = options.find((it) => isPossible(it) && keepsLater(it)) ?? options.find(isPossible) ?? options.find(keepsLater) ?? options[0] ?? chosen;
      draw();
    };
  });
  draw();
  return element;
}
