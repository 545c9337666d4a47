// The model, the results and the exports, as files.
import type { Task } from "../engine/protocol.ts";
import { ask } from "../engine/runner.ts";
import { isNet, stem, type TextFile } from "../project/project.ts";
import { FURTHER_VIEWS, REPLAY, simulation, VERDICTS } from "../results/views.ts";
import { heading, item, menu } from "../ui/menu.ts";
import { reportFailure, toast } from "../ui/toast.ts";
import type { Workbench } from "../workbench.ts";

/** The browser has started the download by then. */
const URL_LIFETIME_MS = 60_000;

function save({ name, text }: { name: string; text: string | Blob }): void {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => { URL.revokeObjectURL(href); }, URL_LIFETIME_MS);
}

/** A stranger's link chooses the names, and must not get a program or a page saved by them. XML is saved as UTF-8, so it must say so. */
function forSaving(file: TextFile): TextFile {
  if (!isNet(file)) return file;
  const name = /\.(a?pnmlx?|tapn|bpmn|dmn|xml)$/i.test(file.name) ? file.name : `${file.name}.txt`;
  return { name, text: file.text.replace(/^(<\?xml[^>]*encoding=["'])[^"']*/, "$1UTF-8") };
}

export function setUpDownloads(workbench: Workbench): void {
  const { results } = workbench;
  const exported = async (task: Task): Promise<string> => {
    const { text, warnings } = await ask({ kind: "run", job: results.job(task) }, "export");
    for (const warning of warnings) toast(warning);
    return text;
  };
  menu("download", () => {
    const { project } = workbench;
    const base = stem(project[0].name).replace(/\.claims$/, "");
    const exportItem = (title: string, line: string, name: string, task: Task): HTMLElement =>
      item(title, line, () => { reportFailure(exported(task).then((text) => { save({ name, text }); })); });
    const shown = [VERDICTS, ...FURTHER_VIEWS].flatMap((view) => {
      const result = results.result(view);
      const offer = (line: string, extension: string, text: string): HTMLElement =>
        item(view.label, line, () => { save({ name: `${base}.${view.id}.${extension}`, text }); });
      if (result?.kind === "page") return offer("The report, as one web page that needs nothing else", "html", result.ifStopped ?? result.html);
      if (result?.kind === "picture") return offer("The picture, as SVG", "svg", result.svg);
      return result?.kind === "summary" ? offer("The criteria, as text", "txt", result.entries.map(({ text }) => text).join("\n")) : [];
    });
    const rows = results.result(REPLAY) && results.tools.replay.results;
    if (rows) shown.push(item("Every case, as CSV", "Whether it fits, where it deviates, and which rules it breaks", () => { save({ name: `${base}.cases.csv`, text: rows }); }));
    const { runs, seed } = results.settings;
    const simulated = runs === "cover" ? "The covering set" : `${String(runs)} complete runs at random, from the seed ${String(seed)}`;
    const log = (format: "xes" | "csv"): HTMLElement =>
      exportItem(`Simulated log, as ${format.toUpperCase()}`, simulated, `${base}.runs.${format}`, simulation(results.settings, format));
    return [
      heading("Model"),
      ...project.map(forSaving).map((file) => item(file.name, "As it is in the editor", () => { save(file); })),
      ...(shown.length > 0 ? [heading("Results"), ...shown] : []),
      heading("Exports"),
      exportItem("PNML", "A data Petri net, for ProM and pm4py", `${base}.export.pnml`, { kind: "pnml" }),
      exportItem("One .ddsa file", "With all that it imports written out", `${base}.export.ddsa`, { kind: "ddsa" }),
      log("xes"),
      log("csv"),
      ...results.claims.map((claim) => exportItem(`Horn clauses of ${claim}`, "SMT-LIB, for Z3 and other solvers", `${base}.${claim}.smt2`, { kind: "chc", claim })),
    ];
  });
}
