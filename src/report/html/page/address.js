// Addresses: `#file=NAME&claim=NAME&step=N`, whose entries `address.rs` names. In the older form, `#2.3.4` is the second
// file, its third entry, and the position in row 4 of the run's table.
import { html } from "./dom.js";
import { entries, foremost } from "./entries.js";

/** @typedef {import("./entries.js").Entry} Entry */
/** @typedef {{ entry: Entry | undefined, step?: bigint, row?: number }} Target without an entry if that is gone */

/** The parameters that tell the entries of one file apart. */
const IDENTITY = ["claim", "formula", "problem", "at", "entry", "nth"];

/**
 * @param {string} address
 * @returns {URLSearchParams}
 */
function parameters(address) {
  return new URLSearchParams(address.replace(/^#/, ""));
}

/**
 * The entries that the address names, in whichever file.
 * @param {URLSearchParams} wanted
 * @returns {Entry[]}
 */
function namesakes(wanted) {
  // A claim that is known by its formula is named after its place, which may have changed.
  const compared = IDENTITY.filter((name) => name !== (wanted.has("formula") ? "claim" : "formula"));
  return entries.filter(({ address }) => {
    const own = parameters(address);
    return compared.every((name) => own.get(name) === wanted.get(name));
  });
}

/**
 * @param {string} address
 * @returns {Target}
 */
export function resolve(address) {
  const [, file, finding, row] = /^#(\d+)\.(\d+)(?:\.(\d+))?$/.exec(address) ?? [];
  if (file) {
    const entry = entries.find((it) => it.file + 1 === Number(file) && it.finding + 1 === Number(finding));
    return { entry, row: row ? Number(row) : undefined };
  }
  const wanted = parameters(address);
  const named = IDENTITY.some((name) => wanted.has(name)) ? namesakes(wanted) : entries;
  const entry = foremost(named.filter((it) => !wanted.has("file") || parameters(it.address).get("file") === wanted.get("file")));
  const step = wanted.get("step") ?? "";
  return { entry, step: /^\d+$/.test(step) ? BigInt(step) : undefined };
}

/**
 * @param {Position} position
 * @returns {bigint}
 */
export function stepNumber({ number }) {
  return BigInt(number.replaceAll(",", ""));
}

/**
 * Says that the page lacks what an address names, and offers what has that name in another file.
 * @param {string} address
 * @returns {HTMLElement}
 */
export function goneNotice(address) {
  const wanted = parameters(address);
  const [file, claim, problem, at] = ["file", "claim", "problem", "at"].map((name) => wanted.get(name));
  const hasFile = file === null || entries.some((it) => parameters(it.address).get("file") === file);
  const what = claim !== null ? "claim" : problem !== null ? "problem" : hasFile ? "entry" : "file";
  const name = wanted.get("formula") ?? claim ?? (problem && `${problem.replaceAll("-", " ")}${at ? `: ${at}` : ""}`) ?? wanted.get("entry");
  const subject = [name && html("code", "", name), name && file && " in ", file && html("code", "", file)];
  const offers = namesakes(wanted).map((other) => {
    const link = Object.assign(html("a", "", parameters(other.address).get("file")), { href: other.address });
    return html("p", "", "There is one of that name in ", link, ".");
  });
  return html(
    "div",
    "notice",
    html("h2", "", `This report has no such ${what}`),
    html("p", "", "The link names ", ...(name || file ? subject : [html("code", "", address)]), "."),
    html("p", "faint", hasFile ? "The page may have been written again since. The list has all that it holds now." : "That file is not in this report."),
    ...offers,
  );
}
