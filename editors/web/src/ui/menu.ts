// A menu under a button. The browser opens and closes it, as a popover.
import { fill, html, prose } from "report/dom.js";
import { button, byId, moveFocus } from "./elements.ts";

const MARGIN_PX = 8;

/** The content is made anew each time that it opens. Returns a function that makes it again. */
export function menu(id: string, content: () => Node[]): () => void {
  const [opener, popover] = [byId(id), Object.assign(html("div", "menu"), { id: `${id}-menu`, popover: "auto" })];
  const items = (): HTMLElement[] => [...popover.querySelectorAll<HTMLElement>("button.item")];
  const refresh = (): void => {
    fill(popover, ...content());
    items()[0]?.setAttribute("autofocus", "");
  };
  opener.after(popover);
  opener.setAttribute("popovertarget", popover.id);
  popover.addEventListener("beforetoggle", ({ newState }) => {
    if (newState !== "open") return;
    refresh();
    const { left, bottom } = opener.getBoundingClientRect();
    popover.style.setProperty("--left", `${String(left)}px`);
    popover.style.setProperty("--top", `${String(bottom + MARGIN_PX)}px`);
  });
  popover.onkeydown = (event): void => {
    if (items().length > 0) moveFocus(event, items(), ["ArrowUp", "ArrowDown"]);
  };
  popover.addEventListener("focusout", ({ relatedTarget }) => {
    if (relatedTarget instanceof Node && relatedTarget !== opener && !popover.contains(relatedTarget)) popover.hidePopover();
  });
  return refresh;
}

export function item(title: string, line: string, action: () => void): HTMLElement {
  const choose = (): void => {
    element.closest<HTMLElement>("[popover]")?.hidePopover();
    action();
  };
  const element = button("item", choose, html("b", "", title), html("span", "", ...prose(line)));
  return element;
}

export function heading(text: string): HTMLElement {
  return html("h2", "", text);
}
