// The questions that can be asked of a model, one for each tab. A new command is one more entry here, and one more task.
import type { Task } from "../engine/protocol.ts";

export interface Settings {
  timeoutMs: number;
  safe: boolean;
  nodes: number;
  /** Whose automaton or product is drawn; the first if there is none of this name. */
  claim: string | null;
}

export interface View {
  /** Its name in a link, and in the name of a download. */
  id: string;
  label: string;
  about: string;
  /** The settings that it depends on. */
  settings: (keyof Settings)[];
  task(settings: Settings): Task;
}

export const VERDICTS: View = {
  id: "verdicts",
  label: "Verdicts",
  about: "Each claim, with the run that decides it.",
  settings: ["timeoutMs"],
  task: () => ({ kind: "verify" }),
};

export const SOUNDNESS: View = {
  id: "soundness",
  label: "Soundness",
  about: "Where the process can get stuck, and what can never happen.",
  settings: ["safe", "timeoutMs"],
  task: ({ safe }) => ({ kind: "sound", safe }),
};

export const FURTHER_VIEWS: View[] = [
  SOUNDNESS,
  {
    id: "summary",
    label: "Finite summary",
    about: "Whether the search is sure to end, and by which criteria. Many claims are settled without them.",
    settings: [],
    task: () => ({ kind: "summary" }),
  },
  {
    id: "constraints",
    label: "Constraint graph",
    about: "The states that runs reach, each with what is then known of the data.",
    settings: ["nodes"],
    task: ({ nodes }) => ({ kind: "constraints", nodes }),
  },
  {
    id: "automaton",
    label: "Automaton",
    about: "It accepts the runs that decide the claim.",
    settings: ["claim", "nodes"],
    task: ({ nodes, claim }) => ({ kind: "automaton", nodes, claim }),
  },
  {
    id: "product",
    label: "Product",
    about: "The model and the automaton in step. A red path is a run.",
    settings: ["claim", "nodes"],
    task: ({ nodes, claim }) => ({ kind: "product", nodes, claim }),
  },
];
