// A static host for `dist`, which compresses as such hosts do.
import compression from "compression";
import sirv from "sirv";
import { DIST } from "./tools.js";

/** @returns {import("node:http").RequestListener} */
export function site() {
  const [compress, files] = [/** @type {import("sirv").RequestHandler} */ (/** @type {unknown} */ (compression())), sirv(DIST, { dev: true, etag: true })];
  return (request, response) => compress(request, response, () => files(request, response));
}
