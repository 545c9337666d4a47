// The controls for the settings of the views.
import { html } from "report/dom.js";
import { select } from "../ui/elements.ts";
import type { Settings } from "./views.ts";

export const DEFAULT_SETTINGS: Settings = { timeoutMs: 10_000, safe: false, nodes: 30, claim: null };

const SECONDS = [2, 10, 60, 600];
const NODES = [10, 30, 100, 300];

/** The settings that a link gives. It has no say in the time limit. */
export function linked(address: URLSearchParams): Partial<Settings> {
  const nodes = NODES.find((it) => String(it) === address.get("nodes")) ?? DEFAULT_SETTINGS.nodes;
  return { claim: address.get("claim"), nodes, safe: address.get("safe") === "true" };
}

export function control(name: keyof Settings, now: Settings, claims: string[], change: (changed: Partial<Settings>) => void): HTMLElement {
  switch (name) {
    case "timeoutMs": {
      const options = SECONDS.map((seconds): [string, string] => [String(1000 * seconds), `${String(seconds)} s`]);
      return select("Time limit", options, String(now.timeoutMs), (value) => { change({ timeoutMs: Number(value) }); });
    }
    case "nodes":
      return select("Nodes", NODES.map((nodes) => [String(nodes), String(nodes)]), String(now.nodes), (value) => { change({ nodes: Number(value) }); });
    case "claim":
      return select("Claim", claims.map((claim) => [claim, claim]), now.claim ?? "", (claim) => { change({ claim }); });
    case "safe": {
      const box = Object.assign(document.createElement("input"), { type: "checkbox", checked: now.safe });
      box.onchange = (): void => { change({ safe: box.checked }); };
      return Object.assign(html("label", "", box, "Safe"), { title: "Also count two tokens on one state as a problem" });
    }
  }
}
