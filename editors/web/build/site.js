// `npm run build`: installs what is lacking, and writes the site to `dist`.
import { rmSync } from "node:fs";
import { buildEngine } from "./engine.js";
import { writeLicences } from "./licences.js";
import { DIST, installPackages } from "./tools.js";

installPackages();
const version = buildEngine();
// These need the packages.
const [{ bundle }, { writeManual }] = await Promise.all([import("./bundle.js"), import("./manual.js")]);
rmSync(DIST, { recursive: true, force: true });
writeLicences(await bundle(version));
writeManual();
console.log(`The site is in ${DIST}. \`npm start\` serves it.`);
