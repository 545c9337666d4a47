// What one tab shows: the answer to its question, or why there is none.
import { fill, html } from "report/dom.js";
import { explain } from "../engine/instance.ts";
import type { Answer, Job, Result } from "../engine/protocol.ts";
import type { Runner } from "../engine/runner.ts";
import { button } from "../ui/elements.ts";
import { content, errorNotice, notice } from "./content.ts";
import { ReportFrame } from "./frame.ts";
import type { View } from "./views.ts";

/** `outdated` waits for a run, and `idle` for the user. The page's style and its tests read this from `data-state`. */
type State = "outdated" | "idle" | "working" | "done" | "errors" | "stopped" | "crashed";

export class Pane {
  readonly label: string;
  readonly controls = html("div", "controls");
  readonly frame = new ReportFrame();
  readonly panel: HTMLElement;
  /** What it shows, if that is about the model as it is. */
  result: Result | null = null;
  #state: State = "outdated";
  /** The report to show if the work does not go on. */
  #ifStopped: string | undefined;
  readonly #status = Object.assign(html("span", "status"), { role: "status" });
  readonly #body = html("div", "body");
  readonly #notice = Object.assign(html("div", "over"), { ariaLive: "polite" });
  /** Settles once the result is in sight. */
  #painted = Promise.resolve();

  constructor(
    readonly view: View,
    readonly runner: Runner,
    readonly listener: { heard(answer: Answer): void; stopped(): void; again(): void },
    tool: HTMLElement | undefined,
  ) {
    this.label = view.label;
    const progress = html("div", "progress", this.#status, button("stop", () => { this.stop(); }, "Stop"), button("again", () => { listener.again(); }, "Run again"));
    const bar = html("div", "bar", html("p", "about", view.about), progress, this.controls);
    this.panel = html("section", `pane ${view.id}`, bar, tool ?? null, html("div", "stack", this.#body, this.#notice));
  }

  get isOutdated(): boolean {
    return this.#state === "outdated";
  }

  get isWorking(): boolean {
    return this.#state === "working";
  }

  /** The model or a setting has changed. What is in sight fades until there is a new result. */
  outdate(): void {
    if (this.isWorking) this.runner.stop();
    [this.result, this.#ifStopped] = [null, undefined];
    for (const part of [this.#body, this.#notice]) part.classList.add("outdated");
    this.frame.forgetStep();
    this.#enter("outdated", "");
  }

  /** For another project. */
  clear(): void {
    this.outdate();
    this.frame.clear();
    fill(this.#body);
    this.#tell(null);
  }

  run(job: Job): void {
    this.#enter("working", "Working…");
    this.runner.start({ kind: "run", job }, (answer) => {
      this.#hear(answer);
      this.listener.heard(answer);
    });
  }

  /** Shows what the user must do before there is a question. */
  wait(request: HTMLElement): void {
    this.clear();
    this.#tell(request);
    this.#enter("idle", "");
  }

  stop(): void {
    this.runner.stop();
    this.#giveUp("stopped", "Stopped");
    if (!this.result) this.#tell(notice("unknown", "The search was stopped", "There is no answer yet."));
    this.listener.stopped();
  }

  #hear(answer: Answer): void {
    switch (answer.kind) {
      case "page":
      case "picture":
      case "summary":
      case "remark":
        this.#show(answer);
        break;
      case "searching":
        this.#status.textContent = `Checking ${answer.claim}…`;
        break;
      case "progress":
        this.#status.textContent = answer.text;
        break;
      case "ifStopped":
        this.#ifStopped = answer.html;
        break;
      case "errors":
        this.#tell(errorNotice(answer));
        this.#enter("errors", "");
        break;
      case "crash": {
        this.#giveUp("crashed", "");
        const dismiss = this.result ? [button("", () => { this.#tell(null); }, "Show what was settled")] : [];
        this.#tell(notice("fails", ...explain(answer), html("pre", "", answer.detail), ...dismiss));
        break;
      }
      case "done": {
        const { result } = this;
        void this.#painted.then(() => {
          if (this.isWorking && this.result === result) this.#enter("done", "");
        });
        break;
      }
      default:
    }
  }

  #show(result: Result): void {
    [this.result, this.#ifStopped] = [result, result.kind === "page" ? result.ifStopped : undefined];
    if (result.kind === "page" && this.view.entry) this.frame.openNextAt(this.view.entry, result.walk?.length);
    const element = result.kind === "page" ? this.frame.element : content(result);
    if (element.parentElement !== this.#body) fill(this.#body, element);
    this.#painted = (result.kind === "page" ? this.frame.show(result.html) : Promise.resolve()).then(() => {
      if (this.result !== result) return;
      this.#body.classList.remove("outdated");
      if (this.#state !== "crashed") this.#tell(null);
    });
  }

  #giveUp(state: State, status: string): void {
    if (this.#ifStopped) this.#show({ kind: "page", html: this.#ifStopped });
    this.#enter(state, status);
  }

  #enter(state: State, status: string): void {
    const hadFocus = this.#status.parentElement?.contains(document.activeElement);
    [this.#state, this.panel.dataset.state, this.#status.textContent] = [state, state, status];
    if (hadFocus) this.panel.querySelector<HTMLElement>(state === "working" ? ".stop" : ".again")?.focus();
  }

  /** Lays a notice over the result, or takes it away. */
  #tell(element: HTMLElement | null): void {
    fill(this.#notice, element);
    this.#notice.classList.remove("outdated");
    this.#body.inert = element !== null;
  }
}
