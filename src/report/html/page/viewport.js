// Zoom and pan for any SVG picture that has a view box. It imports nothing, and its style is in `viewport.css`.

/** @typedef {{ x: number, y: number }} ClientPoint */

const ZOOM_STEP = 1.3;
/** A small picture is fitted no larger than the first, and none is zoomed beyond the second. */
const [LARGEST_FIT, LARGEST_ZOOM] = [1.15, 4];
const PAN_STEP_PX = 80;
/** What is revealed keeps this far from the edges. */
const REVEAL_MARGIN_PX = 16;

export class Viewport {
  /** The scale that the reader has chosen, or `null` while it follows the size of the pane. @type {number | null} */
  #chosen = null;
  #scale = 1;
  #legible;
  #hint = viewportPart("p", "viewport-hint");

  /**
   * The picture is fitted as soon as `element` has a size in a page, and again when that changes, until it is zoomed.
   * @param {SVGSVGElement} picture
   * @param {{ legible?: number }} options below the scale `legible`, the picture starts cut off instead of fitted
   */
  constructor(picture, { legible = 0 } = {}) {
    this.picture = picture;
    this.#legible = legible;
    /** The element that scrolls. */
    this.pane = viewportPart("div", "viewport-pane", picture);
    this.pane.tabIndex = 0;
    this.pane.role = "group";
    this.pane.ariaLabel = "Picture. Zoom with plus and minus, show all with 0, and move with Shift and the arrow keys.";
    this.tools = viewportPart(
      "div",
      "viewport-tools",
      viewportButton("Zoom out (-)", "M3 8h10", () => this.zoom(1 / ZOOM_STEP)),
      viewportButton("Zoom in (+)", "M3 8h10M8 3v10", () => this.zoom(ZOOM_STEP)),
      viewportButton("Show all (0)", "M2 6V2h4M10 2h4v4M14 10v4h-4M6 14H2v-4", () => this.fit()),
    );
    this.#hint.textContent = `Hold ${/Mac/.test(navigator.userAgent) ? "⌘" : "Ctrl"} to zoom with the wheel`;
    this.#hint.ariaHidden = "true";
    this.element = viewportPart("div", "viewport", this.pane, this.#hint, this.tools);
    this.element.addEventListener("keydown", (event) => this.press(event));
    this.pane.addEventListener("wheel", (event) => this.#turnWheel(event), { passive: false });
    this.#listenToMouse();
    this.#listenToFingers();
    new ResizeObserver(() => this.refresh()).observe(this.element);
  }

  /**
   * Shows the whole picture.
   * @returns {void}
   */
  fit() {
    [this.#chosen, this.#legible] = [null, 0];
    this.refresh();
  }

  /**
   * Adapts the scale to the size of the pane now, and not only before the next paint.
   * @returns {void}
   */
  refresh() {
    const fitting = this.#fitting();
    // A picture that nearly fits is better seen whole.
    if (fitting > 0) this.#resize(this.#chosen ?? (fitting > 0.75 * this.#legible ? fitting : this.#legible));
  }

  /**
   * @param {number} factor
   * @param {ClientPoint} [around] the point that stays in place; by default the middle
   * @returns {void}
   */
  zoom(factor, around) {
    this.#chosen = Math.min(Math.max(this.#scale * factor, this.#fitting() / 2), LARGEST_ZOOM);
    this.#resize(this.#chosen, around);
  }

  /**
   * Moves the picture, and never the page, so that the first element can be seen, and as many of the others as fit with it.
   * @param {Element[]} elements
   * @param {boolean} smoothly
   * @returns {void}
   */
  reveal(elements, smoothly = false) {
    const view = this.pane.getBoundingClientRect();
    const boxes = elements.map((element) => element.getBoundingClientRect());
    /** @type {(start: "left" | "top", end: "right" | "bottom") => number} */
    const shift = (start, end) => {
      let [least, most] = [Infinity, -Infinity];
      for (const box of boxes) {
        const [from, to] = [Math.min(least, box[start] - REVEAL_MARGIN_PX), Math.max(most, box[end] + REVEAL_MARGIN_PX)];
        if (box === boxes[0] || to - from <= view[end] - view[start]) [least, most] = [from, to];
      }
      return least >= view[start] && most <= view[end] ? 0 : (least + most - view[start] - view[end]) / 2;
    };
    const [left, top] = [this.pane.scrollLeft + shift("left", "right"), this.pane.scrollTop + shift("top", "bottom")];
    this.pane.scrollTo({ left, top, behavior: smoothly ? "smooth" : "instant" });
  }

  /**
   * Acts on a key, unless another listener has. A page may pass on keys that are pressed outside the viewport.
   * @param {KeyboardEvent} event
   * @returns {void}
   */
  press(event) {
    /** @type {Record<string, (() => void) | undefined>} */
    const actions = {
      "+": () => this.zoom(ZOOM_STEP),
      "=": () => this.zoom(ZOOM_STEP),
      "-": () => this.zoom(1 / ZOOM_STEP),
      0: () => this.fit(),
      ArrowLeft: () => this.pane.scrollBy(-PAN_STEP_PX, 0),
      ArrowRight: () => this.pane.scrollBy(PAN_STEP_PX, 0),
      ArrowUp: () => this.pane.scrollBy(0, -PAN_STEP_PX),
      ArrowDown: () => this.pane.scrollBy(0, PAN_STEP_PX),
    };
    const action = actions[event.key];
    if (!action || event.defaultPrevented || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    action();
  }

  /** @returns {number} 0 while the pane is not shown */
  #fitting() {
    const { width, height } = this.picture.viewBox.baseVal;
    return Math.max(Math.min((this.pane.offsetWidth - 2) / width, (this.pane.offsetHeight - 2) / height, LARGEST_FIT), 0);
  }

  /**
   * @param {number} scale
   * @param {ClientPoint} [around]
   * @returns {void}
   */
  #resize(scale, around) {
    const [view, before] = [this.pane.getBoundingClientRect(), this.picture.getBoundingClientRect()];
    const { x, y } = around ?? { x: view.x + view.width / 2, y: view.y + view.height / 2 };
    const { width, height } = this.picture.viewBox.baseVal;
    this.#scale = scale;
    Object.assign(this.picture.style, { width: `${width * scale}px`, height: `${height * scale}px` });
    const after = this.picture.getBoundingClientRect();
    if (after.width === before.width) return;
    const growth = after.width / before.width;
    this.pane.scrollBy(after.x + (x - before.x) * growth - x, after.y + (y - before.y) * growth - y);
  }

  /**
   * The wheel alone scrolls. A pinch on a touchpad arrives as the wheel with Ctrl, in small steps.
   * @param {WheelEvent} event
   * @returns {void}
   */
  #turnWheel(event) {
    if (event.ctrlKey || event.metaKey) {
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
      this.zoom(Math.min(Math.max(Math.exp(-pixels / 100), 1 / ZOOM_STEP), ZOOM_STEP), event);
    } else if (this.#chosen === null && this.#fitting() < 1 && this.#hint.getAnimations().length === 0) {
      this.#hint.animate({ opacity: [0, 0.85, 0.85, 0], offset: [0, 0.1, 0.8, 1] }, 1800);
    }
  }

  /** @returns {void} */
  #listenToMouse() {
    /** @type {ClientPoint} */
    let last = { x: 0, y: 0 };
    this.pane.addEventListener("pointerdown", (event) => {
      if (event.pointerType !== "mouse" || event.button !== 0) return;
      this.pane.setPointerCapture(event.pointerId);
      last = event;
    });
    this.pane.addEventListener("pointermove", (event) => {
      if (event.pointerType !== "mouse" || !this.pane.hasPointerCapture(event.pointerId)) return;
      this.pane.scrollBy(last.x - event.x, last.y - event.y);
      last = event;
    });
    this.pane.addEventListener("dblclick", (event) => this.zoom(event.shiftKey ? 1 / 2 : 2, event));
  }

  /**
   * Two fingers zoom and move the picture. One is left to the browser.
   * @returns {void}
   */
  #listenToFingers() {
    /** @type {(ClientPoint & { spread: number }) | null} */
    let last = null;
    /** @type {(event: TouchEvent) => void} */
    const track = (event) => {
      const [a, b] = Array.from(event.touches).filter(({ target }) => target instanceof Node && this.pane.contains(target));
      const now = b && {
        x: (a.clientX + b.clientX) / 2,
        y: (a.clientY + b.clientY) / 2,
        spread: Math.max(Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY), 1),
      };
      if (now && event.cancelable) event.preventDefault();
      if (now && last && event.type === "touchmove") {
        this.zoom(now.spread / last.spread, last);
        this.pane.scrollBy(last.x - now.x, last.y - now.y);
      }
      last = now ?? null;
    };
    for (const type of /** @type {const} */ (["touchstart", "touchmove", "touchend", "touchcancel"])) {
      this.pane.addEventListener(type, track, { passive: false });
    }
  }
}

/**
 * @param {string} tag
 * @param {string} className
 * @param {Node[]} children
 * @returns {HTMLElement}
 */
function viewportPart(tag, className, ...children) {
  const element = Object.assign(document.createElement(tag), { className });
  element.append(...children);
  return element;
}

/**
 * @param {string} label
 * @param {string} icon a path in a box of 16 by 16
 * @param {() => void} action
 * @returns {HTMLButtonElement}
 */
function viewportButton(label, icon, action) {
  const [image, path] = ["svg", "path"].map((tag) => document.createElementNS("http://www.w3.org/2000/svg", tag));
  image.setAttribute("viewBox", "0 0 16 16");
  path.setAttribute("d", icon);
  image.append(path);
  const element = Object.assign(document.createElement("button"), { type: "button", title: label, ariaLabel: label });
  element.append(image);
  element.addEventListener("click", action);
  return element;
}
