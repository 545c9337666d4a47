// A row of tabs, each of which shows one panel.
import { fill } from "report/dom.js";
import { button, moveFocus } from "./elements.ts";

export class Tabs<Tab extends { label: string; panel: HTMLElement }> {
  readonly #buttons: Map<Tab, HTMLElement>;

  constructor(
    row: HTMLElement,
    tabs: Tab[],
    readonly chosen: (tab: Tab) => void,
  ) {
    this.#buttons = new Map(tabs.map((tab) => [tab, Object.assign(button("", () => { this.choose(tab); }, tab.label), { role: "tab" })]));
    for (const { label, panel } of tabs) Object.assign(panel, { role: "tabpanel", ariaLabel: label });
    fill(row, ...this.#buttons.values());
    row.onkeydown = (event): void => moveFocus(event, [...this.#buttons.values()], ["ArrowLeft", "ArrowRight"])?.click();
  }

  choose(wanted: Tab | undefined): void {
    if (!wanted) return;
    for (const [tab, element] of this.#buttons) {
      Object.assign(element, { ariaSelected: String(tab === wanted), tabIndex: tab === wanted ? 0 : -1 });
      tab.panel.hidden = tab !== wanted;
      if (tab === wanted) element.scrollIntoView({ block: "nearest", inline: "nearest" });
    }
    this.chosen(wanted);
  }
}
