// Short messages at the foot of the page.
import { html, prose } from "report/dom.js";
import { button, byId } from "./elements.ts";

const [SHOWN_MS, MOST_SHOWN] = [8000, 3];

/** A `fails` message stays until it is closed. */
export function toast(text: string, tone: "none" | "fails" = "none", offer?: [label: string, action: () => void]): void {
  const close = (): void => { element.remove(); };
  const element = html(
    "div",
    `toast ${tone}`,
    html("p", "", ...prose(text.charAt(0).toUpperCase() + text.slice(1))),
    offer !== undefined && button("", () => { close(); offer[1](); }, offer[0]),
    Object.assign(button("close", close, "×"), { ariaLabel: "Close" }),
  );
  byId("toasts").replaceChildren(...[...byId("toasts").children, element].slice(-MOST_SHOWN));
  if (tone === "none") setTimeout(close, SHOWN_MS);
}

/** Tells the user if the work fails. */
export function reportFailure(work: Promise<unknown>): void {
  work.catch((error: unknown) => { toast((error as Error).message, "fails"); });
}
