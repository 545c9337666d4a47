// The report, as `--html` writes it, in a frame that has no access to this page.
import { html } from "report/dom.js";

/** A frame keeps a drag to itself, and the browser would leave the page for the file that is dropped. */
const DRAG_SCRIPT = `<script>
addEventListener("dragenter", (event) => event.dataTransfer.types.includes("Files") && parent.postMessage("ddsacDragging", "*"));
for (const type of ["dragover", "drop"]) addEventListener(type, (event) => event.preventDefault());
</script>`;

export class ReportFrame {
  readonly element = html("div", "frames");
  #shown: HTMLIFrameElement | null = null;
  #loading: HTMLIFrameElement | null = null;
  #page = "";
  #loaded = Promise.resolve();
  /** Where the reader has gone in the report. */
  #address = "";

  constructor() {
    addEventListener("message", ({ source, data }: MessageEvent<{ ddsacAddress?: unknown } | null>) => {
      if (source && source === this.#shown?.contentWindow && typeof data?.ddsacAddress === "string") this.#address = data.ddsacAddress;
    });
  }

  /** The page before stays in sight until this one has loaded, so nothing flickers. */
  show(page: string): Promise<void> {
    if (page === this.#page) return this.#loaded;
    this.#page = page;
    this.#loading?.remove();
    const address = this.#address.replace(/[&"<]/g, (character) => `&#${String(character.charCodeAt(0))};`);
    const frame = Object.assign(document.createElement("iframe"), { title: "Report", className: "loading" });
    frame.sandbox.add("allow-scripts");
    frame.srcdoc = page.replace('<html lang="en"', (start) => `${start} data-embedded data-address="${address}"`) + DRAG_SCRIPT;
    this.#loading = frame;
    this.#loaded = new Promise((resolve) => {
      frame.onload = (): void => {
        const hadFocus = document.activeElement === this.#shown;
        this.#shown?.remove();
        [this.#shown, this.#loading, frame.className, frame.onload] = [frame, null, "", null];
        if (hadFocus) frame.focus();
        resolve();
      };
    });
    this.element.append(frame);
    return this.#loaded;
  }

  goToClaim(claim: string): void {
    this.#address = `#${String(new URLSearchParams({ claim }))}`;
    void this.#loaded.then(() => this.#shown?.contentWindow?.postMessage({ ddsacAddress: this.#address }, "*"));
  }

  /** After an edit, the claim stays in sight, but another step of its run may matter. */
  forgetStep(): void {
    this.#address = this.#address.replace(/&step=\d+/, "");
  }

  clear(): void {
    this.element.replaceChildren();
    [this.#shown, this.#loading, this.#page, this.#address] = [null, null, "", ""];
  }
}
