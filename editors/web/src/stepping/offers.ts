// The list of what could come next: the possible actions, and then those that have their tokens and are blocked.
import { fill, html } from "report/dom.js";
import type { Walk } from "../engine/protocol.ts";
import { moveFocus } from "../ui/elements.ts";
import { values } from "./fields.ts";
import { actionRow, isPossible, startRow, type Ask } from "./row.ts";

/** A longer list gets a field that narrows it. */
const MOST_UNFILTERED = 10;

export class Offers {
  readonly element = html("div", "offers");
  readonly filter = Object.assign(html("input", "filter"), { type: "search", placeholder: "Find an action", ariaLabel: "Find an action", hidden: true });

  constructor(readonly ask: Ask) {
    this.filter.oninput = (): void => { this.#narrow(); };
    this.element.onkeydown = (event): void => {
      if (event.target instanceof HTMLButtonElement) moveFocus(event, this.#buttons(".offer"), ["ArrowUp", "ArrowDown"]);
    };
  }

  show({ start, steps, actions, isComplete }: Walk): void {
    const { possible = [], blocked = [] } = Object.groupBy(actions, ({ instances }) => (instances.some(isPossible) ? "possible" : "blocked"));
    const end = isComplete ? html("p", "end holds", "The run is complete, and no step is left.") : html("p", "end fails", "The run is stuck: no step is possible.");
    const first = steps.length === 0 && start.length > 0 && startRow(start, this.ask);
    // What is typed for the start counts for the first step, even if it has not been confirmed.
    const ask: Ask = (wish, refusal) => { this.ask(first ? { ...wish, start: values(first, "all") } : wish, refusal); };
    fill(
      this.element,
      first,
      possible.length === 0 && end,
      ...possible.map((action) => actionRow(action, ask)),
      blocked.length > 0 && html("h2", "", "Blocked, though the tokens are there"),
      ...blocked.map((action) => actionRow(action, ask)),
    );
    this.filter.hidden = actions.length <= MOST_UNFILTERED;
    if (this.filter.hidden) this.filter.value = "";
    this.#narrow();
  }

  /** Puts the focus on the possible action of this title, or else on the first. It tells whether there is any. */
  focus(title: string | null): boolean {
    const buttons = this.#buttons(".offer:not(.blocked, .start)");
    (buttons.find((it) => it.textContent === title) ?? buttons[0])?.focus();
    return buttons.length > 0;
  }

  #buttons(rows: string): HTMLElement[] {
    return [...this.element.querySelectorAll<HTMLElement>(`${rows}:not([hidden]) .take`)];
  }

  #narrow(): void {
    const wanted = this.filter.value.toLowerCase();
    for (const row of this.element.querySelectorAll<HTMLElement>(".offer:not(.start)")) row.hidden = !row.ariaLabel?.toLowerCase().includes(wanted);
  }
}
