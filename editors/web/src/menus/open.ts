// The ways to another model: the examples, the user's own, and files that are chosen or dropped.
import { html } from "report/dom.js";
import { EXAMPLES } from "../project/examples.ts";
import { STARTER } from "../project/project.ts";
import * as store from "../project/store.ts";
import { button, byId } from "../ui/elements.ts";
import { heading, item, menu } from "../ui/menu.ts";
import { reportFailure, toast } from "../ui/toast.ts";
import type { Workbench } from "../workbench.ts";

/** By the folder in `examples`. */
const GROUPS: Record<string, string | undefined> = {
  "": "Processes, diagrams and nets",
  counters: "Counters and clocks",
  paper: "From the paper",
  protocols: "Protocols: set bug to true to break one",
};

export function setUpExamples(workbench: Workbench): void {
  const groups = Map.groupBy(EXAMPLES, ({ path }) => path.replace(/\/?[^/]*$/, ""));
  menu("examples", () =>
    [...groups].flatMap(([folder, examples]) => [
      heading(GROUPS[folder] ?? folder),
      ...examples.map(({ path, subject, shows }) => {
        const element = item(subject, shows, () => { workbench.openExample(path); });
        element.dataset.example = path;
        return element;
      }),
    ]),
  );
}

export function setUpOpening(workbench: Workbench): void {
  const chooser = byId("chooser") as HTMLInputElement;
  chooser.onchange = (): void => {
    reportFailure(workbench.openFiles([...(chooser.files ?? [])]));
    chooser.value = "";
  };
  const row = (stored: store.Stored): HTMLElement => {
    const name = stored.project.map((file) => file.name).join(" + ");
    const when = new Date(stored.edited).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "medium" });
    const state = [when, stored.key === workbench.stored?.key && "open now", !store.isSaved(stored) && "not saved"];
    const remove = (): void => {
      store.remove(stored);
      workbench.showStorage();
      refresh();
      byId("open-menu").querySelector("button")?.focus();
      toast(`Deleted \`${name}\`.`, "none", ["Undo", (): void => { workbench.adopt(stored.project); }]);
    };
    const open = item(name, state.filter(Boolean).join(" · "), () => { workbench.openStored(stored); });
    return html("div", "row", open, Object.assign(button("close", remove, "×"), { ariaLabel: `Delete ${name}`, title: "Delete" }));
  };
  const refresh = menu("open", () => {
    workbench.flush();
    const own = store.list().map(row);
    return [
      item("New model", "A few lines to start from", () => { workbench.adopt([STARTER]); }),
      item("Files…", "A `.ddsa` model, a BPMN diagram, a DMN table, a PNML net or a Declare model, with any rules or files that it needs, or an event log. You can also drop them on the page.", () => { chooser.click(); }),
      ...(own.length > 0 ? [heading("Your models, in this browser"), ...own] : []),
    ];
  });
  setUpDropping(workbench);
}

/** While files are dragged, a sheet covers the page, since the report's frame would not pass a drop on. */
function setUpDropping(workbench: Workbench): void {
  const sheet = byId("drop");
  const hasFiles = ({ dataTransfer }: DragEvent): boolean => dataTransfer?.types.includes("Files") ?? false;
  addEventListener("message", ({ data }) => {
    if (data === "ddsacDragging") sheet.hidden = false;
  });
  for (const type of ["dragenter", "dragover", "drop"] as const) {
    addEventListener(type, (event) => {
      if (!hasFiles(event)) return;
      event.preventDefault();
      sheet.hidden = type === "drop";
      if (type === "drop") reportFailure(workbench.openFiles([...(event.dataTransfer?.files ?? [])]));
    });
  }
  sheet.ondragleave = sheet.onclick = (): void => { sheet.hidden = true; };
}
