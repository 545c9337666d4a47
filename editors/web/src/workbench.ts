// The project in hand: its editors, its results, and its place in the browser's storage.
import { Editors } from "./editor/editors.ts";
import { example, exampleLog, FIRST_EXAMPLE } from "./project/examples.ts";
import { complete, gather, read, revise, withRules } from "./project/files.ts";
import { unpack } from "./project/link.ts";
import { isLog, type Log } from "./project/log.ts";
import { isDeclare, isNet, STARTER, type Project, type TextFile } from "./project/project.ts";
import * as store from "./project/store.ts";
import { Results } from "./results/results.ts";
import { REPLAY, SOUNDNESS, VERDICTS } from "./results/views.ts";
import { byId } from "./ui/elements.ts";
import { showHalf } from "./ui/layout.ts";
import { toast } from "./ui/toast.ts";

/** No search starts, and nothing is saved, until the typing pauses this long. */
const PAUSE_MS = 60;

/** What an entry of the browser's history remembers, for a reload and for the way back. */
interface Place {
  /** Of the stored project. */
  key?: string;
  view?: string;
}

export class Workbench {
  readonly results = new Results({
    project: (): Project => this.project,
    showVerdicts: (verdicts): void => this.#editors?.showVerdicts(verdicts),
    viewChanged: (): void => { this.#keep(this.stored, location.hash); },
  });
  /** `null` for an example or a link, which becomes the user's own with the first edit. */
  stored: store.Stored | null = null;
  #editors: Editors | null = null;
  /** Runs while there are edits that are not saved. */
  #timer: number | undefined;

  get project(): Project {
    return this.#editors?.project ?? [STARTER];
  }

  /** Opens what the address names, or else what the user had. */
  async openAddress(): Promise<void> {
    const [{ hash }, place] = [location, Object(history.state) as Place];
    const address = new URLSearchParams(hash.slice(1));
    const [data, path] = [address.get("model"), address.get("example")];
    if (place.view) address.set("view", place.view);
    this.flush();
    const openLast = (): void => {
      const last = store.load(place.key ?? this.stored?.key ?? "") ?? store.list().at(0) ?? null;
      this.#show(last?.project ?? example(FIRST_EXAMPLE) ?? [STARTER], last, address);
    };
    try {
      if (data === null && path === null) {
        openLast();
      } else {
        const project = data === null ? example(path ?? "") : await unpack(data);
        if (!project) throw new Error("The link names an example that this playground does not have.");
        this.#show(project, null, address, hash, data === null ? exampleLog(path ?? "") : null);
        if (data !== null && store.list().length > 0) toast("This model is from a link. Your own are still under Open.");
      }
    } catch (error) {
      toast((error as Error).message, "fails");
      openLast();
    }
  }

  openExample(path: string): void {
    const project = example(path);
    if (project) this.#show(project, null, undefined, `#example=${path}`, exampleLog(path));
  }

  openStored(stored: store.Stored): void {
    this.#show(stored.project, stored);
  }

  /** Makes the project one of the user's own. */
  adopt(project: Project): void {
    this.openStored(store.save(project, null));
  }

  async openFiles(chosen: File[]): Promise<void> {
    const [files, logs] = [[] as TextFile[], chosen.filter(isLog)];
    for (const one of chosen.filter((it) => !isLog(it))) {
      const { file, remark } = await read(one);
      if (remark) toast(remark, file ? "none" : "fails");
      if (file) files.push(file);
    }
    this.flush();
    const [rules, others] = [files.filter(isDeclare), files.filter((file) => !isDeclare(file))];
    // A Declare file is a model, unless it comes with one, or comes alone to a replay on one.
    const isForReplay = others.length === 0 && logs.length === 0 && this.results.view === REPLAY && !isDeclare(this.project[0]);
    this.#openModels(others.length > 0 || isForReplay ? others : rules);
    if (rules[0] && (others.length > 0 || isForReplay)) this.#addRules(rules[0], rules);
    if (logs[0]) {
      if (logs.length > 1) toast(`One log is open at a time, and this is \`${logs[0].name}\`.`);
      this.results.tools.replay.open({ file: logs[0], isExample: false });
      this.results.show(REPLAY);
      showHalf("results");
    }
  }

  #addRules(chosen: TextFile, all: TextFile[]): void {
    const [{ log }, address] = [this.results.tools.replay, new URLSearchParams({ view: REPLAY.id })];
    const stored = store.save(withRules(this.project, all), this.stored);
    this.#show(stored.project, stored, address, "", log);
    this.results.tools.replay.chooseRules(chosen);
    toast(`A log is now judged by the rules in \`${chosen.name}\`.`, "none", ["Open as a model", (): void => { this.adopt([chosen]); }]);
  }

  #openModels(files: TextFile[]): void {
    if (files.length === 0) return;
    const [completed, revised] = [complete(this.project, files), this.stored && revise(this.project, files)];
    if (completed.length === this.project.length + files.length) {
      this.openStored(store.save(completed, this.stored));
      return;
    }
    if (revised) toast("Your claims now apply to the file that you opened. The version before is still under Open.");
    const [first, ...others] = revised ? [revised] : gather(files, this.project);
    for (const project of others) store.save(project, null);
    if (first) this.adopt(first);
    if (others.length > 0) toast("The files hold several models. The others are under Open.");
  }

  /** Saves the edits now. */
  flush(): void {
    if (this.#timer === undefined) return;
    clearTimeout(this.#timer);
    this.#timer = undefined;
    if (this.stored && !store.isCurrent(this.stored) && store.load(this.stored.key)) toast("Another tab has changed this model. Both versions are under Open.");
    this.#keep(store.save(this.project, this.stored), "");
  }

  /** A model that was deleted or changed elsewhere stays in the editor, and an edit stores it again. */
  showStorage(): void {
    const { stored } = this;
    const fault = !stored ? null
      : !store.isSaved(stored) ? "this browser's storage is full or off. Download the model to keep it."
      : !store.isCurrent(stored) ? "it was deleted, or changed in another tab. An edit saves this version again."
      : null;
    const textContent = fault ? `Not saved: ${fault}` : stored ? "Saved in this browser" : "Edit this to make it your own";
    Object.assign(byId("saved"), { textContent, className: fault ? "fails" : "" });
  }

  /** A log of the user's stays open, unless the project brings its own. */
  #show(project: Project, stored: store.Stored | null, address = new URLSearchParams(), hash = "", log: Log | null = null): void {
    this.flush();
    this.#editors?.close();
    this.#editors = new Editors(project, {
      edited: (): void => { this.#edited(); },
      choseClaim: (claim): void => {
        showHalf("results");
        this.results.showClaim(claim);
      },
    });
    this.#keep(stored, hash);
    // A diagram or a net opens on its soundness, which needs no claim.
    this.results.reset(address, log ? REPLAY : project.some(isNet) ? SOUNDNESS : VERDICTS, log);
    document.title = `${project[0].name} · ddsac`;
  }

  #edited(): void {
    this.results.outdate();
    // A reload takes the address as it is when the reload starts, so that must not name the example any longer.
    if (!this.stored) this.#keep(store.save(this.project, null), "");
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => {
      this.results.update();
      this.flush();
    }, PAUSE_MS);
  }

  /** Sees to it that a reload shows the same project. */
  #keep(stored: store.Stored | null, hash: string): void {
    this.stored = stored;
    const place: Place = { key: stored?.key, view: this.results.view.id };
    // Browsers limit how often this may be called.
    if (location.hash !== hash || JSON.stringify(history.state) !== JSON.stringify(place)) {
      history.replaceState(place, "", location.pathname + location.search + hash);
    }
    this.showStorage();
  }
}
