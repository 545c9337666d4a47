// An event log. It is no part of a project, so it is never edited, stored or put in a link.

export interface Log {
  file: File;
  /** Whether it came with an example, and so goes with it. */
  isExample: boolean;
}

export function isLog({ name }: File): boolean {
  return /\.(xes|csv|tsv)(\.gz)?$/i.test(name);
}
