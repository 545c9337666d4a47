// A run that the user makes by hand. The engine keeps nothing, so each question has all the steps so far.
import { fill, html, prose } from "report/dom.js";
import type { Answer, Task, Values, Walk, Wish } from "../engine/protocol.ts";
import { button } from "../ui/elements.ts";
import { Offers } from "./offers.ts";

export class Stepping {
  readonly element: HTMLElement;
  #start: Values = {};
  /** All that were taken, also those that the user has gone back over or an edit has made impossible. The next step drops those. */
  #steps: Walk["steps"] = [];
  /** How many of them are asked for, and how many of those are possible. */
  #wanted = 0;
  #shown = 0;
  /** What the user has asked for, until it is answered. */
  #pending: { wish: Wish; refusal: HTMLElement } | null = null;
  readonly #offers = new Offers((wish, refusal) => { this.#ask(wish, refusal); });
  readonly #lost = Object.assign(html("p", "lost"), { role: "status" });
  readonly #history = Object.assign(html("select", "history"), { ariaLabel: "Go to a step" });
  readonly #restart = button("plain", () => { this.#go(0); }, "To the start");
  readonly #back = button("plain", () => { this.#go(Math.min(this.#wanted, this.#shown) - 1); }, "Back");
  readonly #forward = button("plain", () => { this.#go(this.#wanted + 1); }, "Forward");

  constructor(readonly changed: () => void) {
    this.#history.onchange = (): void => { this.#go(this.#history.selectedIndex); };
    const line = html("div", "line", this.#restart, this.#back, this.#forward, this.#history, this.#offers.filter);
    this.element = html("div", "tool stepping", line, this.#lost, this.#offers.element);
    this.clear();
  }

  /** For another project. */
  clear(): void {
    [this.#start, this.#steps, this.#wanted, this.#shown, this.#pending] = [{}, [], 0, 0, null];
    for (const part of [this.#offers.element, this.#lost]) fill(part);
    this.#drawHistory();
  }

  task(): Task {
    return { kind: "step", start: this.#start, steps: this.#steps.slice(0, this.#wanted), wish: this.#pending?.wish ?? {} };
  }

  hear(answer: Answer): void {
    if (answer.kind === "page" && answer.walk) this.#show(answer.walk);
    if (!["page", "errors", "remark", "crash"].includes(answer.kind)) return;
    // The actions in sight are those of a model that is gone, but the way back stays open.
    this.#offers.element.inert = answer.kind !== "page";
    this.#pending = null;
  }

  #ask(wish: Wish, refusal: HTMLElement): void {
    this.#pending = { wish, refusal };
    this.#wanted = this.#shown;
    this.changed();
  }

  #go(step: number): void {
    if (step < 0 || step > this.#steps.length || step === this.#wanted) return;
    [this.#wanted, this.#pending] = [step, null];
    this.changed();
  }

  #show(walk: Walk): void {
    const pending = this.#pending;
    if (pending && walk.refusal !== null) {
      // The values stay as they were typed, to be mended.
      fill(pending.refusal, ...prose(`${walk.refusal.replace(/^the /, "The ")}.`));
      pending.refusal.scrollIntoView({ block: "nearest" });
      return;
    }
    const start = Object.fromEntries(walk.start.map(({ name, value }) => [name, value]));
    this.#start = pending ? start : { ...start, ...this.#start };
    if (pending?.wish.step) [this.#steps, this.#wanted] = [walk.steps, walk.steps.length];
    this.#shown = walk.steps.length;
    const lost = this.#wanted - this.#shown;
    const gone = lost === 1 ? "The last step is" : `The last ${String(lost)} steps are`;
    fill(this.#lost, ...(walk.lost === null ? [] : prose(`${gone} no longer possible: ${walk.lost}.`)));
    const focused = this.#offers.element.contains(document.activeElement) ? document.activeElement?.closest("form") : null;
    this.#offers.show(walk);
    this.#drawHistory();
    if (focused && !this.#offers.focus(focused.ariaLabel)) this.#back.focus();
  }

  #drawHistory(): void {
    let number = 0;
    const text = ({ label, values, isHidden }: Walk["steps"][number]): string => {
      const given = Object.entries(values).map(([name, value]) => `${name.replace(/^\((.*)\)$/, "$1")} = ${value}`);
      return [isHidden ? label : `${String(++number)}. ${label}`, ...given].join(", ");
    };
    fill(this.#history, new Option("0. The start"), ...this.#steps.map((step) => new Option(text(step))));
    this.#history.selectedIndex = this.#shown;
    // A button that is disabled would lose the focus.
    this.#restart.ariaDisabled = this.#back.ariaDisabled = String(this.#shown === 0);
    this.#forward.ariaDisabled = String(this.#shown < this.#wanted || this.#shown === this.#steps.length);
  }
}
