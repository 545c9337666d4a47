// `npm start`: serves the site, which it builds first if there is none. It takes `--port` or PORT, and `--host`.
import { existsSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { DIST, fail, installPackages } from "./tools.js";

const { values } = parseArgs({ options: { port: { type: "string" }, host: { type: "string" } } });
const [port, host] = [Number(values.port ?? process.env.PORT ?? 8000), values.host ?? "127.0.0.1"];
if (!Number.isInteger(port) || port < 0 || port > 65535) fail("the port must be a number from 0 to 65535");
installPackages();
if (!existsSync(join(DIST, "index.html"))) await import("./site.js");
const { site } = await import("./server.js");
const server = createServer(site());
server.on("error", (error) => fail(`${error.message}; choose another port with \`npm start -- --port 8001\``));
server.listen(port, host, () => {
  const address = /** @type {import("node:net").AddressInfo} */ (server.address());
  console.log(`The playground is at http://${host}:${address.port}/. Ctrl-C ends this server.`);
});
