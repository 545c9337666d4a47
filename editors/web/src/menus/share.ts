// A link to the model as it is.
import { fill, html } from "report/dom.js";
import { pack } from "../project/link.ts";
import { menu } from "../ui/menu.ts";
import type { Workbench } from "../workbench.ts";

export function setUpSharing(workbench: Workbench): void {
  const offer = async (box: HTMLElement): Promise<void> => {
    const link = new URL(`#model=${await pack(workbench.project)}&${String(workbench.results.address)}`, location.href).href;
    const field = Object.assign(document.createElement("input"), { value: link, readOnly: true, ariaLabel: "Link" });
    const title = html("b", "", "Copy this link");
    fill(box, title, field, html("span", "", "The model is in the link itself. It is stored on no server, and later edits do not change it."));
    field.focus();
    field.setSelectionRange(0, link.length, "backward");
    // Browsers refuse the clipboard to a page that is not served over HTTPS.
    const copy = async (): Promise<void> => navigator.clipboard.writeText(link);
    await copy().then(() => (title.textContent = "Link copied"), () => undefined);
  };
  menu("share", () => {
    const box = Object.assign(html("div", "share"), { role: "status" });
    offer(box).catch((error: unknown) => { fill(box, (error as Error).message); });
    return [box];
  });
}
