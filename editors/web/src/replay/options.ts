// How to read a log: a field for each flag of `ddsac replay` that a message may ask for.
import { html } from "report/dom.js";
import type { LogOptions } from "../engine/protocol.ts";

/** Each flag with its label, and a hint or all of its values. */
const FLAGS: [flag: keyof LogOptions, label: string, values: string | [value: string, text: string][]][] = [
  ["case-column", "Case column", "Found by its name"],
  ["activity-column", "Activity column", "Found by its name"],
  ["time-column", "Time column", "A name, or none"],
  ["date-format", "Date format", "dmy, mdy, %d.%m.%Y"],
  ["separator", "Separator", "Such as ; or tab"],
  ["decimal", "Decimal mark", [["", "As the log shows"], [".", "Point"], [",", "Comma"]]],
  ["classifier", "Classifier", "Of an XES log"],
  ["lifecycle", "Lifecycle", [["", "Complete events"], ["all", "All events"]]],
];

export class OptionsForm {
  readonly element = Object.assign(html("div", "options"), { role: "group", ariaLabel: "How to read the log", hidden: true });
  readonly #fields = new Map<keyof LogOptions, HTMLInputElement | HTMLSelectElement>();

  constructor(changed: () => void) {
    for (const [flag, label, values] of FLAGS) {
      const field = typeof values === "string"
        ? Object.assign(html("input"), { placeholder: values, spellcheck: false, autocapitalize: "off" })
        : html("select", "", ...values.map(([value, text]) => new Option(text, value)));
      field.onchange = changed;
      this.#fields.set(flag, field);
      this.element.append(Object.assign(html("label", "", html("span", "", label), field), { title: `--${flag}` }));
    }
  }

  get options(): LogOptions {
    return Object.fromEntries([...this.#fields].filter(([, { value }]) => value !== "").map(([flag, { value }]) => [flag, value]));
  }

  clear(): void {
    for (const field of this.#fields.values()) field.value = "";
    this.mark("");
  }

  /** Marks the fields whose flags a message names, and tells whether there are any. */
  mark(message: string): boolean {
    const named = [...this.#fields].map(([flag, field]) => field.classList.toggle("asked", message.includes(`--${flag}`)));
    return named.includes(true);
  }

  /** On a phone, not all fields are in sight. */
  revealMarked(): void {
    this.element.querySelector(".asked")?.parentElement?.scrollIntoView({ block: "nearest" });
  }
}
