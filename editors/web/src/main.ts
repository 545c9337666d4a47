// Puts the page together.
import { setUpDownloads } from "./menus/download.ts";
import { setUpExamples, setUpOpening } from "./menus/open.ts";
import { setUpSharing } from "./menus/share.ts";
import { hasUnsaved } from "./project/store.ts";
import "./style/index.css";
import { byId } from "./ui/elements.ts";
import { setUpLayout } from "./ui/layout.ts";
import { setUpTheme } from "./ui/theme.ts";
import { Workbench } from "./workbench.ts";

setUpTheme();
setUpLayout();
const workbench = new Workbench();
for (const setUp of [setUpExamples, setUpOpening, setUpSharing, setUpDownloads]) setUp(workbench);
byId("help").onclick = (): void => { (byId("guide") as HTMLDialogElement).showModal(); };

// This also comes for a link that is opened in this tab.
addEventListener("popstate", () => void workbench.openAddress());
addEventListener("storage", () => { workbench.showStorage(); });
// A phone may end a page that is out of sight without another word.
document.addEventListener("visibilitychange", () => {
  workbench.flush();
  workbench.results.update();
});
addEventListener("beforeunload", (event) => {
  workbench.flush();
  if (hasUnsaved()) event.preventDefault();
});
void workbench.openAddress();
