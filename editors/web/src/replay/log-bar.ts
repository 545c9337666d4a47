// The log in hand, the rules that it is judged by, and the way to read it.
import { fill, html } from "report/dom.js";
import type { Answer, Task } from "../engine/protocol.ts";
import type { Log } from "../project/log.ts";
import { asDocument, isDeclare, type Project, type TextFile } from "../project/project.ts";
import { notice } from "../results/content.ts";
import { button } from "../ui/elements.ts";
import { OptionsForm } from "./options.ts";

export class LogBar {
  readonly element: HTMLElement;
  log: Log | null = null;
  /** A row of CSV for each case, once the replay has come to its end. */
  results: Blob | null = null;
  #rows: Blob[] = [];
  readonly #name = html("span", "log-name");
  readonly #rules = html("select");
  readonly #rulesLabel = html("label", "", "Rules", this.#rules);
  readonly #form: OptionsForm;
  readonly #toggle = button("plain", () => { this.#showOptions(this.#form.element.hidden); }, "Reading options");
  /** It takes a file of any name for a log. */
  readonly #chooser = Object.assign(html("input"), { type: "file", hidden: true });

  constructor(readonly changed: () => void) {
    this.#form = new OptionsForm(changed);
    this.#rules.onchange = changed;
    this.#chooser.onchange = (): void => {
      const file = this.#chooser.files?.[0];
      if (file) this.open({ file, isExample: false });
      this.#chooser.value = "";
    };
    const close = Object.assign(button("close", () => { this.open(null); }, "×"), { ariaLabel: "Close the log", title: "Close the log" });
    const other = button("plain", () => { this.#chooser.click(); }, "Another log…");
    const line = html("div", "line", html("span", "pair log", this.#name, close), this.#rulesLabel, this.#toggle, other, this.#chooser);
    this.element = html("div", "tool", line, this.#form.element);
    this.#hold(null);
  }

  open(log: Log | null): void {
    this.#hold(log);
    this.changed();
  }

  /** For another project, which may bring a log. One of the user's own stays otherwise. */
  reset([, ...others]: Project, log: Log | null): void {
    if (log ? log !== this.log : this.log?.isExample) this.#hold(log);
    const files = others.filter(isDeclare).map((file) => new Option(file.name, asDocument(file).uri));
    fill(this.#rules, new Option("The model's claims", ""), ...files);
    this.#rulesLabel.hidden = files.length === 0;
  }

  chooseRules(file: TextFile): void {
    this.#rules.value = asDocument(file).uri;
    this.changed();
  }

  task(): Task | HTMLElement {
    [this.results, this.#rows] = [null, []];
    if (!this.log) {
      const what = "Drop a log in XES or CSV on the page. It may be packed with gzip, and it stays on your machine.";
      const rules = "Its cases are judged by the model's claims, or by a `.decl` file that you open while this tab is in sight.";
      return notice("none", "There is no log yet", what, rules, button("", () => { this.#chooser.click(); }, "Open a log…"));
    }
    const { file } = this.log;
    return { kind: "replay", file, name: file.name.toWellFormed(), bytes: file.size, options: this.#form.options, rules: this.#rules.value || null };
  }

  hear(answer: Answer): void {
    if (answer.kind === "rows") this.#rows.push(new Blob([answer.csv]));
    if (answer.kind === "page") {
      this.results = new Blob(this.#rows);
      this.#form.mark("");
    }
    if (answer.kind === "errors" && this.#form.mark(answer.of === "log" ? answer.errors.join() : "")) {
      this.#showOptions(true);
      this.#form.revealMarked();
    }
  }

  #hold(log: Log | null): void {
    [this.log, this.element.hidden] = [log, log === null];
    fill(this.#name, log && html("b", "", log.file.name), log && ` ${size(log.file.size)}`);
    this.#form.clear();
    this.#showOptions(false);
  }

  #showOptions(isShown: boolean): void {
    [this.#form.element.hidden, this.#toggle.ariaExpanded] = [!isShown, String(isShown)];
  }
}

function size(bytes: number): string {
  return bytes < 1e6 ? `${String(Math.ceil(bytes / 1e3))} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}
