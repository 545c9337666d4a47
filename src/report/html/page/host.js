// Where the address comes from and goes to: the browser's address bar, or the page that has this one in a frame.

const { embedded, address: given } = document.documentElement.dataset;
const isEmbedded = embedded !== undefined;

/**
 * Calls `open` with the first address, and with each later one. For an address from the embedding page, it is to make no
 * remark about what is gone.
 * @param {(address: string, isQuiet: boolean) => void} open
 * @returns {void}
 */
export function watchAddress(open) {
  addEventListener("hashchange", () => open(location.hash, false));
  addEventListener("message", ({ source, data }) => {
    if (isHost(source) && typeof data?.ddsacAddress === "string") open(data.ddsacAddress, true);
  });
  if (given !== undefined && !location.hash) open(given, true);
  else open(location.hash, false);
}

/**
 * Calls `replace` with each report that the embedding page sends, and tells that page when each is shown, this one included.
 * @param {(page: string, address: string) => void} replace
 * @returns {void}
 */
export function watchReplacements(replace) {
  addEventListener("message", ({ source, data }) => {
    if (!isHost(source) || typeof data?.ddsacPage !== "string") return;
    replace(data.ddsacPage, String(data.address ?? ""));
    parent.postMessage("ddsacShown", "*");
  });
  if (isEmbedded) parent.postMessage("ddsacShown", "*");
}

/**
 * @param {MessageEventSource | null} source
 * @returns {boolean}
 */
function isHost(source) {
  return isEmbedded && source === parent && parent !== window;
}

/**
 * @param {string} address
 * @param {boolean} isByReader
 * @returns {void}
 */
export function publishAddress(address, isByReader) {
  if (isEmbedded && isByReader) parent.postMessage({ ddsacAddress: address }, "*");
  try {
    if (location.protocol !== "about:") history.replaceState(null, "", address);
  } catch {
    // Some viewers and sandboxed frames refuse. The page works without.
  }
}
