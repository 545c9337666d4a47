// The whole of a drawing that does not fit its pane, small, with a frame around the part that is on show.
import { html, svg } from "./dom.js";

/**
 * @param {HTMLElement} pane
 * @param {SVGSVGElement} picture
 * @returns {HTMLElement}
 */
export function overview(pane, picture) {
  const bounds = picture.viewBox.baseVal;
  const frame = svg("rect", { class: "frame" });
  picture.querySelector(".graph")?.setAttribute("id", "graph");
  const viewBox = `${bounds.x} ${bounds.y} ${bounds.width} ${bounds.height}`;
  const map = svg("svg", { viewBox, "font-size": 0, "aria-hidden": "true" }, frame, svg("use", { href: "#graph" }));
  const element = html("div", "overview idle", map);

  /** @returns {void} */
  const update = () => {
    const { scrollLeft, scrollTop, scrollWidth, scrollHeight, clientWidth, clientHeight } = pane;
    // It keeps its room, so that the pane's size does not depend on whether the drawing fits.
    const fits = scrollWidth <= clientWidth && scrollHeight <= clientHeight;
    element.classList.toggle("idle", fits);
    if (fits) return;
    const shrinking = Math.max(bounds.width / map.clientWidth, bounds.height / map.clientHeight);
    map.style.setProperty("--weight", String(shrinking / 2));
    frame.setAttribute("x", String(bounds.x + (bounds.width * scrollLeft) / scrollWidth));
    frame.setAttribute("y", String(bounds.y + (bounds.height * scrollTop) / scrollHeight));
    frame.setAttribute("width", String((bounds.width * clientWidth) / scrollWidth));
    frame.setAttribute("height", String((bounds.height * clientHeight) / scrollHeight));
  };
  /** @type {(event: PointerEvent) => void} */
  const point = ({ clientX, clientY, buttons }) => {
    if (buttons !== 1) return;
    const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(map.getScreenCTM()?.inverse());
    const left = ((x - bounds.x) * pane.scrollWidth) / bounds.width - pane.clientWidth / 2;
    pane.scrollTo(left, ((y - bounds.y) * pane.scrollHeight) / bounds.height - pane.clientHeight / 2);
  };
  map.addEventListener("pointerdown", point);
  map.addEventListener("pointermove", point);
  pane.addEventListener("scroll", update);
  const observer = new ResizeObserver(() => requestAnimationFrame(update));
  [pane, picture].forEach((resized) => observer.observe(resized));
  return element;
}
