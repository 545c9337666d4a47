// The right half of the page. Verdicts are always kept up to date, and any other view while it is in sight.
import { fill } from "report/dom.js";
import type { Answer, Job, Result, Standing, Task, Verdicts } from "../engine/protocol.ts";
import { Runner } from "../engine/runner.ts";
import type { Log } from "../project/log.ts";
import { asDocument, type Project } from "../project/project.ts";
import { LogBar } from "../replay/log-bar.ts";
import { Stepping } from "../stepping/stepping.ts";
import { byId } from "../ui/elements.ts";
import { Tabs } from "../ui/tabs.ts";
import { Pane } from "./pane.ts";
import { control, DEFAULT_SETTINGS, linked } from "./settings.ts";
import { FURTHER_VIEWS, VERDICTS, type Settings, type Tools, type View } from "./views.ts";

export class Results {
  /** The names of the claims, when the model last had no errors. */
  claims: string[] = [];
  readonly tools = {
    replay: new LogBar(() => { this.#askAgain("replay"); }),
    step: new Stepping(() => { this.#askAgain("step"); }),
  } satisfies Tools;
  #settings = DEFAULT_SETTINGS;
  readonly #verdicts: Pane;
  readonly #panes: Pane[];
  readonly #tabs: Tabs<Pane>;
  #shown: Pane;

  constructor(readonly source: { project(): Project; showVerdicts(verdicts: Verdicts | null): void; viewChanged(): void }) {
    const further = new Runner();
    this.#shown = this.#verdicts = this.#pane(VERDICTS, new Runner());
    this.#panes = [this.#verdicts, ...FURTHER_VIEWS.map((view) => this.#pane(view, further))];
    fill(byId("panes"), ...this.#panes.map(({ panel }) => panel));
    this.#tabs = new Tabs(byId("views"), this.#panes, (pane) => {
      if (this.#shown !== pane && this.#shown !== this.#verdicts && this.#shown.isWorking) this.#shown.outdate();
      this.#shown = pane;
      this.#drawControls();
      this.update();
      source.viewChanged();
    });
  }

  get view(): View {
    return this.#shown.view;
  }

  get settings(): Settings {
    return this.#settings;
  }

  /** What a view shows, if that is about the model as it is. */
  result(view: View): Result | null {
    return this.#panes.find((pane) => pane.view === view)?.result ?? null;
  }

  job(task: Task): Job {
    return { files: this.source.project().map(asDocument), timeoutMs: this.#settings.timeoutMs, task };
  }

  /** What is in sight, for a link. */
  get address(): URLSearchParams {
    const { view, frame } = this.#shown;
    const settings = view.settings.filter((name) => name !== "timeoutMs" && this.#settings[name] !== DEFAULT_SETTINGS[name]);
    const address = new URLSearchParams([["view", view.id], ...settings.map((name) => [name, String(this.#settings[name])])]);
    if (frame.claim !== null) address.set("claim", frame.claim);
    return address;
  }

  /** For another project, with what an address names in sight, or else this view. It may bring a log. */
  reset(address: URLSearchParams, view: View, log: Log | null): void {
    const id = address.get("view") ?? view.id;
    for (const pane of this.#panes) pane.clear();
    this.tools.step.clear();
    this.tools.replay.reset(this.source.project(), log);
    [this.claims, this.#settings] = [[], { ...this.#settings, ...linked(address) }];
    if (this.#settings.claim !== null) this.#verdicts.frame.goToClaim(this.#settings.claim);
    this.#badge(null);
    this.#tabs.choose(this.#panes.find((pane) => pane.view.id === id) ?? this.#verdicts);
  }

  outdate(): void {
    for (const pane of this.#panes) pane.outdate();
    this.#badge(null);
  }

  update(): void {
    for (const pane of [this.#verdicts, this.#shown]) {
      const task = pane.isOutdated ? pane.view.task(this.#settings, this.tools) : null;
      if (task instanceof HTMLElement) pane.wait(task);
      else if (task) pane.run(this.job(task));
    }
  }

  show(view: View): void {
    this.#tabs.choose(this.#panes.find((pane) => pane.view === view));
  }

  showClaim(claim: string): void {
    this.#tabs.choose(this.#verdicts);
    this.#verdicts.frame.goToClaim(claim);
  }

  #pane(view: View, runner: Runner): Pane {
    const tool = new Map(Object.entries(this.tools)).get(view.id);
    const listener = {
      heard: (answer: Answer): void => {
        tool?.hear(answer);
        this.#hear(pane, answer);
      },
      stopped: (): void => { this.#gaveUp(pane); },
      again: (): void => { this.#askAgain(view.id); },
    };
    const pane: Pane = new Pane(view, runner, listener, tool?.element);
    return pane;
  }

  #askAgain(id: string): void {
    this.#panes.find((pane) => pane.view.id === id)?.outdate();
    this.update();
  }

  #hear(pane: Pane, answer: Answer): void {
    if (answer.kind === "claims" && JSON.stringify(answer.names) !== JSON.stringify(this.claims)) {
      this.claims = answer.names;
      if (this.view.settings.includes("claim")) this.#drawControls();
    } else if (answer.kind === "page" && answer.verdicts) {
      this.source.showVerdicts(answer.verdicts);
      this.#badge(summary(answer.verdicts.standings));
    } else if (answer.kind === "errors" || answer.kind === "crash") {
      this.#gaveUp(pane);
    }
  }

  #gaveUp(pane: Pane): void {
    if (pane !== this.#verdicts) return;
    if (!pane.result) this.source.showVerdicts(null);
    if (!byId("badge").matches(".fails")) this.#badge(["unknown", pane.result ? "not all settled" : "no verdicts"]);
  }

  #drawControls(): void {
    const change = (changed: Partial<Settings>): void => {
      this.#settings = { ...this.#settings, ...changed };
      for (const pane of this.#panes) if (pane.view.settings.some((name) => name in changed)) pane.outdate();
      this.update();
    };
    fill(this.#shown.controls, ...this.view.settings.map((name) => control(name, this.#settings, this.claims, change)));
  }

  /** On a phone, this is all that is seen of the results while the model is. */
  #badge(badge: [tone: string, text: string] | null): void {
    Object.assign(byId("badge"), { className: badge?.[0] ?? "", textContent: badge?.[1] ?? "" });
  }
}

function summary(standings: (Standing | null)[]): [tone: string, text: string] | null {
  const count = (...kinds: (Standing | null)[]): number => standings.filter((it) => kinds.includes(it)).length;
  const of = (number: number): string => `${String(number)} of ${String(standings.length)} ${standings.length === 1 ? "claim" : "claims"}`;
  if (count("fails", "surprise") > 0) return ["fails", `✗ ${of(count("fails", "surprise"))}`];
  if (count("unknown", null) > 0) return ["unknown", `? ${of(count("unknown", null))}`];
  return standings.length > 0 ? ["holds", `✓ ${of(standings.length)}`] : null;
}
