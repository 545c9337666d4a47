// The entries of the list, each a link, and the data and the picture that stand behind them.

const PICTURE_MARGIN = 18;

export const entries = listed();

/** @returns {{ link: HTMLAnchorElement, section: Element, file: number, finding: number, address: string }[]} */
function listed() {
  return [...document.querySelectorAll("nav section")].flatMap((section, file) =>
    [...section.querySelectorAll("a")].map((link, finding) => ({ link, section, file, finding, address: link.getAttribute("href") ?? "" })),
  );
}

/**
 * Puts the entries of another report, which the same version has written, in the place of this one's.
 * @param {string} page
 * @returns {void}
 */
export function replaceEntries(page) {
  const sections = new DOMParser().parseFromString(page, "text/html").querySelectorAll("nav section");
  document.querySelectorAll("nav section").forEach((section) => section.remove());
  document.querySelector("nav")?.prepend(...sections);
  entries.length = 0;
  for (const entry of listed()) entries.push(entry);
}

/** @typedef {(typeof entries)[number]} Entry */

/**
 * @param {Element} section
 * @returns {FileData}
 */
export function dataOf(section) {
  return JSON.parse(section.querySelector("script")?.text ?? "");
}

/**
 * A copy of the file's picture, without its own title and caption, and cropped to what is left.
 * @param {Element} section
 * @param {number} [finding] the only one whose callout stays on a diagram
 * @returns {SVGSVGElement | null}
 */
export function pictureOf(section, finding) {
  const original = section.querySelector("template")?.content.querySelector("svg");
  if (!original) return null;
  const picture = document.importNode(original, true);
  picture.querySelectorAll(":scope > title, .background, .caption").forEach((part) => part.remove());
  if (finding !== undefined) picture.querySelectorAll(`.callout:not([data-mark="${finding}"])`).forEach((part) => part.remove());
  // Only what is in the page can be measured.
  document.body.append(picture);
  const { x, y, width, height } = picture.getBBox();
  picture.remove();
  const box = [x - PICTURE_MARGIN, y - PICTURE_MARGIN, width + 2 * PICTURE_MARGIN, height + 2 * PICTURE_MARGIN];
  picture.setAttribute("viewBox", box.join(" "));
  return picture;
}

/**
 * The first thing that is wrong, or else the first claim with a run, or else the first entry.
 * @param {Entry[]} among
 * @returns {Entry | undefined}
 */
export function foremost(among) {
  return (
    among.find(({ link }) => link.matches(".fails, .surprise, .problem, .error")) ??
    among.find(({ link }) => link.matches(".expected") || link.querySelector("span")?.textContent?.startsWith("witness holds")) ??
    among.at(0)
  );
}
