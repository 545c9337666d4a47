// The report, as `--html` writes it, in a frame that has no access to this page.
import { html } from "report/dom.js";

/** A frame keeps a drag to itself, and the browser would leave the page for the file that is dropped. */
const DRAG_SCRIPT = `<script>
addEventListener("dragenter", (event) => event.dataTransfer.types.includes("Files") && parent.postMessage("ddsacDragging", "*"));
for (const type of ["dragover", "drop"]) addEventListener(type, (event) => event.preventDefault());
</script>`;

export class ReportFrame {
  readonly element = html("div", "frame");
  #frame: HTMLIFrameElement | null = null;
  #page = "";
  /** Settles once the frame shows all that it has been given. */
  #shown = Promise.resolve();
  #onShown: (() => void) | undefined;
  /** Where the reader has gone in the report. */
  #address = "";

  constructor() {
    addEventListener("message", ({ source, data }: MessageEvent<"ddsacShown" | { ddsacAddress?: unknown } | null>) => {
      if (!source || source !== this.#frame?.contentWindow) return;
      if (data === "ddsacShown") this.#onShown?.();
      else if (typeof data?.ddsacAddress === "string") this.#address = data.ddsacAddress;
    });
  }

  /** The first page is loaded, and later ones are sent to it, which is quicker and does not flicker. */
  show(page: string): Promise<void> {
    if (page === this.#page) return this.#shown;
    this.#page = page;
    const frame = this.#frame;
    this.#shown = frame ? this.#shown.then(() => this.#send(frame, page)) : this.#load(page);
    return this.#shown;
  }

  /** The one that the reader has chosen. */
  get claim(): string | null {
    return new URLSearchParams(this.#address.slice(1)).get("claim");
  }

  goToClaim(claim: string): void {
    this.#address = `#${String(new URLSearchParams({ claim }))}`;
    void this.#shown.then(() => this.#frame?.contentWindow?.postMessage({ ddsacAddress: this.#address }, "*"));
  }

  /** The next page opens on this step of an entry. Without a step, it does so only if the reader has gone nowhere else. */
  openNextAt(entry: string, step?: string): void {
    if (step !== undefined) this.#address = `#${String(new URLSearchParams({ entry, step }))}`;
    this.#address ||= `#${String(new URLSearchParams({ entry }))}`;
  }

  /** After an edit, the claim stays in sight, but another step of its run may matter. */
  forgetStep(): void {
    this.#address = this.#address.replace(/&step=\d+/, "");
  }

  clear(): void {
    this.element.replaceChildren();
    [this.#frame, this.#page, this.#address] = [null, "", ""];
  }

  #load(page: string): Promise<void> {
    const frame = Object.assign(document.createElement("iframe"), { title: "Report" });
    frame.sandbox.add("allow-scripts");
    // No address has a character that would end the attribute, since `URLSearchParams` has written it.
    frame.srcdoc = page.replace('<html lang="en"', (start) => `${start} data-embedded data-address="${this.#address}"`) + DRAG_SCRIPT;
    this.#frame = this.element.appendChild(frame);
    return this.#confirmation();
  }

  /** A page that has been superseded while it waited is left out. */
  async #send(frame: HTMLIFrameElement | null, page: string): Promise<void> {
    if (frame !== this.#frame || page !== this.#page) return;
    frame?.contentWindow?.postMessage({ ddsacPage: page, address: this.#address }, "*");
    await this.#confirmation();
  }

  #confirmation(): Promise<void> {
    return new Promise((resolve) => {
      this.#onShown = (): void => {
        resolve();
        // One that nobody awaits is from a frame that the reader has reloaded, and that shows its first page again.
        this.#onShown = (): void => { this.#shown = this.#send(this.#frame, this.#page); };
      };
    });
  }
}
