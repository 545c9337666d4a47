// The project in hand: its editors, its results, and its place in the browser's storage.
import { Editors } from "./editor/editors.ts";
import { example, FIRST_EXAMPLE } from "./project/examples.ts";
import { complete, gather, read } from "./project/files.ts";
import { unpack } from "./project/link.ts";
import { isSource, STARTER, type Project } from "./project/project.ts";
import * as store from "./project/store.ts";
import { Results } from "./results/results.ts";
import { SOUNDNESS, VERDICTS } from "./results/views.ts";
import { byId } from "./ui/elements.ts";
import { showHalf } from "./ui/layout.ts";
import { toast } from "./ui/toast.ts";

/** No search starts, and nothing is saved, until the typing pauses this long. */
const PAUSE_MS = 60;

export class Workbench {
  readonly results = new Results({
    project: (): Project => this.project,
    showVerdicts: (verdicts): void => this.#editors?.showVerdicts(verdicts),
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
    const { hash } = location;
    const address = new URLSearchParams(hash.slice(1));
    const [data, path, view] = [address.get("model"), address.get("example"), address.get("view") ?? undefined];
    this.flush();
    try {
      if (data === null && path === null) {
        this.#openLast();
      } else {
        const project = data === null ? example(path ?? "") : await unpack(data);
        if (!project) throw new Error("The link names an example that this playground does not have.");
        this.#show(project, null, view, hash);
        if (data !== null && store.list().length > 0) toast("This model is from a link. Your own are still under Open.");
      }
    } catch (error) {
      toast((error as Error).message, "fails");
      this.#openLast();
    }
  }

  openExample(path: string): void {
    const project = example(path);
    if (project) this.#show(project, null, undefined, `#example=${path}`);
  }

  openStored(stored: store.Stored): void {
    this.#show(stored.project, stored);
  }

  /** Makes the project one of the user's own. */
  adopt(project: Project): void {
    this.openStored(store.save(project, null));
  }

  async openFiles(chosen: File[]): Promise<void> {
    const files = [];
    for (const one of chosen) {
      const { file, remark } = await read(one);
      if (remark) toast(remark, file ? "none" : "fails");
      if (file) files.push(file);
    }
    this.flush();
    const completed = complete(this.project, files);
    if (files.length > 0 && completed.length === this.project.length + files.length) {
      this.openStored(store.save(completed, this.stored));
      return;
    }
    const [first, ...others] = gather(files);
    for (const project of others) store.save(project, null);
    if (first) this.adopt(first);
    if (others.length > 0) toast("The files hold several models. The others are under Open.");
  }

  /** Saves the edits now. */
  flush(): void {
    if (this.#timer === undefined) return;
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#keep(store.save(this.project, this.stored), "");
  }

  /** The text stays in the editor, and an edit stores it again. */
  remove(stored: store.Stored): void {
    store.remove(stored);
    if (stored.key === this.stored?.key) this.#keep(null, "");
  }

  #openLast(): void {
    const [last, first] = [store.lastShown(), example(FIRST_EXAMPLE)];
    this.#show(last?.project ?? first ?? [STARTER], last);
  }

  /** A net opens on its soundness, which needs no claim. */
  #show(project: Project, stored: store.Stored | null, view = (project.every(isSource) ? VERDICTS : SOUNDNESS).id, hash = ""): void {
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
    this.results.reset(view);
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
    if (stored) store.rememberShown(stored);
    if (location.hash !== hash) history.replaceState(null, "", location.pathname + location.search + hash);
    const isLost = stored !== null && !store.isSaved(stored);
    const text = isLost ? "Not saved: this browser's storage is full or off. Download the model to keep it." : stored ? "Saved in this browser" : "Edit this to make it your own";
    Object.assign(byId("saved"), { textContent: text, className: isLost ? "fails" : "" });
  }
}
