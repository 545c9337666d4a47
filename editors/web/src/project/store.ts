// The user's projects, in the browser's storage. Each is `{"version": 1, "edited": MS, "files": […]}` under a key of its own.
import { asProject, type Project } from "./project.ts";

const PREFIX = "ddsac.model.";

export interface Stored {
  key: string;
  /** As it was read or written, to tell whether another tab has written since. */
  json: string;
  edited: number;
  project: Project;
}

/** What the storage has refused. It lasts as long as the page. */
const unsaved = new Map<string, string>();

/** `null` where the browser forbids storage or has no room. */
export function attempt<T>(use: () => T): T | null {
  try {
    return use();
  } catch {
    return null;
  }
}

function written(key: string): string | null {
  return unsaved.get(key) ?? attempt(() => localStorage.getItem(key));
}

export function load(key: string): Stored | null {
  return attempt(() => {
    const json = written(key) ?? "";
    const { version, edited, files } = JSON.parse(json) as Record<string, unknown>;
    const project = version === 1 ? asProject(files) : null;
    return project && { key, json, edited: Number(edited), project };
  });
}

/** The latest first. */
export function list(): Stored[] {
  const keys = new Set([...(attempt(() => Object.keys(localStorage)) ?? []), ...unsaved.keys()]);
  return [...keys].flatMap((key) => (key.startsWith(PREFIX) && load(key)) || []).sort((a, b) => b.edited - a.edited);
}

/** Replaces `old`, unless another tab has changed that: then both versions are kept. */
export function save(project: Project, old: Stored | null): Stored {
  const key = old && isCurrent(old) ? old.key : PREFIX + crypto.getRandomValues(new Uint32Array(2)).join("-");
  const edited = Date.now();
  const json = JSON.stringify({ version: 1, edited, files: project });
  unsaved.set(key, json);
  attempt(() => {
    localStorage.setItem(key, json);
    unsaved.delete(key);
  });
  return { key, json, edited, project };
}

export function remove({ key }: Stored): void {
  unsaved.delete(key);
  attempt(() => { localStorage.removeItem(key); });
}

/** Whether no other tab has changed or deleted it. */
export function isCurrent({ key, json }: Stored): boolean {
  return written(key) === json;
}

export function isSaved({ key }: Stored): boolean {
  return !unsaved.has(key);
}

export function hasUnsaved(): boolean {
  return unsaved.size > 0;
}
