// The border between the two halves, which a phone shows one at a time, and the note for a newcomer.
import { attempt } from "../project/store.ts";
import { byId } from "./elements.ts";

const [LEAST_PERCENT, MOST_PERCENT, STEP_PERCENT] = [20, 75, 3];
const WELCOMED = "ddsac.welcomed";

export function showHalf(half: "model" | "results"): void {
  document.body.dataset.half = half;
  for (const name of ["model", "results"]) byId(`show-${name}`).ariaPressed = String(name === half);
}

export function setUpLayout(): void {
  const border = byId("border");
  const place = (percent: number): void => {
    border.ariaValueNow = String(Math.round(Math.min(Math.max(percent, LEAST_PERCENT), MOST_PERCENT)));
    document.body.style.setProperty("--split", `${border.ariaValueNow}%`);
  };
  border.onpointerdown = ({ pointerId }): void => { border.setPointerCapture(pointerId); };
  border.onpointermove = ({ pointerId, clientX }): void => {
    if (border.hasPointerCapture(pointerId)) place((100 * clientX) / innerWidth);
  };
  border.onkeydown = ({ key }): void => { place(Number(border.ariaValueNow) + ({ ArrowLeft: -STEP_PERCENT, ArrowRight: STEP_PERCENT }[key] ?? 0)); };
  for (const half of ["model", "results"] as const) byId(`show-${half}`).onclick = (): void => { showHalf(half); };

  byId("welcome").hidden = attempt(() => localStorage.getItem(WELCOMED)) !== null;
  byId("dismiss").onclick = (): void => {
    byId("welcome").hidden = true;
    attempt(() => { localStorage.setItem(WELCOMED, "yes"); });
  };
}
