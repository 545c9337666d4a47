// The drawing of the model, with the tokens on it.
import { button, fill, html, mayMove, svg } from "./dom.js";
import { overview } from "./overview.js";

const TRAVEL_MS = 520;
/** A drawing starts no smaller than this, so that its names can be read, and no larger than that. */
const [LEGIBLE, LARGEST] = [0.8, 1.15];
const MARGIN = 18;

export class Drawing {
  /**
   * @param {Model} model
   * @param {SVGSVGElement | null} picture
   */
  constructor(model, picture) {
    this.model = model;
    this.picture = picture;
    this.scale = 1;
    this.frame = 0;
    this.bounds = new DOMRect();
    this.tokens = svg("g", { class: "marking" });
    this.pane = html("div", "pane", picture ?? html("p", "faint", "This model is too large to draw."));
    const tools = html(
      "div",
      "tools",
      button("Zoom out", "M3 8h10", () => this.zoom(this.scale / 1.3)),
      button("Zoom in", "M3 8h10M8 3v10", () => this.zoom(this.scale * 1.3)),
      button("Show all", "M2 6V2h4M10 2h4v4M14 10v4h-4M6 14H2v-4", () => this.zoom(this.fitting())),
    );
    const caption = html("figcaption", "", html("span", "", model.caption), picture && tools);
    this.element = html("figure", "card drawing", this.pane, caption);
    picture?.querySelectorAll(":scope > title, .background, .caption").forEach((part) => part.remove());
    picture?.querySelector(".graph")?.append(this.tokens);
    model.transitions.forEach(({ action, guard }, index) => {
      const element = this.find(`transition-${index}`);
      element?.querySelector("title")?.remove();
      element?.prepend(svg("title", {}, guard ? `${action} when ${guard}` : action));
    });
    this.pane.addEventListener("pointermove", (event) => {
      if (event.pointerType === "mouse" && event.buttons === 1) this.pane.scrollBy(-event.movementX, -event.movementY);
    });
  }

  /**
   * To be called once the drawing is in the page, and so can be measured.
   * @returns {void}
   */
  arrange() {
    if (!this.picture) return;
    const { x, y, width, height } = this.picture.getBBox();
    this.bounds = new DOMRect(x - MARGIN, y - MARGIN, width + 2 * MARGIN, height + 2 * MARGIN);
    this.picture.setAttribute("viewBox", `${this.bounds.x} ${this.bounds.y} ${this.bounds.width} ${this.bounds.height}`);
    this.element.parentElement?.classList.toggle("across", width > 1.5 * height);
    const fitting = this.fitting();
    this.zoom(fitting > 0.85 * LEGIBLE ? fitting : LEGIBLE);
    this.pane.style.setProperty("--needed", `${this.bounds.height * this.scale + MARGIN}px`);
    this.element.querySelector(".tools")?.before(overview(this.pane, this.picture, this.bounds));
    this.follow(Array.from(this.picture.querySelectorAll(".initial")), false);
  }

  /** @returns {number} */
  fitting() {
    const { offsetWidth, offsetHeight } = this.pane;
    return Math.min((offsetWidth - 2) / this.bounds.width, (offsetHeight - 2) / this.bounds.height, LARGEST);
  }

  /**
   * Keeps the middle of the pane where it is.
   * @param {number} scale
   * @returns {void}
   */
  zoom(scale) {
    const { pane, picture, bounds } = this;
    const x = (pane.scrollLeft + pane.clientWidth / 2) / pane.scrollWidth;
    const y = (pane.scrollTop + pane.clientHeight / 2) / pane.scrollHeight;
    this.scale = Math.min(Math.max(scale, this.fitting() / 2), 3);
    picture?.setAttribute("width", String(bounds.width * this.scale));
    picture?.setAttribute("height", String(bounds.height * this.scale));
    pane.scrollTo(x * pane.scrollWidth - pane.clientWidth / 2, y * pane.scrollHeight - pane.clientHeight / 2);
  }

  /**
   * @param {string} id
   * @returns {SVGGElement | null} `null` where the drawing is cut
   */
  find(id) {
    return this.picture?.querySelector(`#${id}`) ?? null;
  }

  /**
   * The arrows along which a transition takes and puts its tokens. In a state machine it is one arrow itself.
   * @param {number} index
   * @returns {SVGGElement[][]}
   */
  legs(index) {
    const element = this.find(`transition-${index}`);
    if (element?.classList.contains("edge")) return [[element]];
    const { from, to } = this.model.transitions[index];
    return [
      from.flatMap(([state]) => this.find(`take-${index}-${state}`) ?? []),
      to.flatMap(([state]) => this.find(`put-${index}-${state}`) ?? []),
    ];
  }

  /**
   * Gives a class to just these transitions and their arrows.
   * @param {string} name
   * @param {number[]} transitions
   * @returns {SVGGElement[]}
   */
  mark(name, transitions) {
    this.picture?.querySelectorAll(`.${name}`).forEach((element) => element.classList.remove(name));
    const parts = [...new Set(transitions)].flatMap((it) => [this.find(`transition-${it}`) ?? [], ...this.legs(it)].flat());
    parts.forEach((element) => element.classList.add(name));
    return parts;
  }

  /**
   * @param {Position[]} positions
   * @param {number} index
   * @param {boolean} isNext whether the position before it was on show, so that the tokens can travel from there
   * @returns {void}
   */
  show(positions, index, isNext) {
    const { step, tokens, skipped } = positions[index];
    cancelAnimationFrame(this.frame);
    this.picture?.querySelectorAll(".tokens").forEach((initial) => initial.remove());
    this.mark("taken", positions.slice(1, index + 1).flatMap((position) => position.step?.transition ?? []));
    this.mark("active", step ? [step.transition] : []);
    const places = step ? this.model.transitions[step.transition].to : tokens;
    const targets = places.flatMap(([state]) => this.find(`state-${state}`) ?? []);
    this.follow([(step && this.find(`transition-${step.transition}`)) ?? [], targets].flat(), isNext);
    if (step && isNext && !skipped && mayMove()) this.travel(step.transition, tokens);
    else this.place(tokens);
  }

  /**
   * @param {Marking} marking
   * @returns {void}
   */
  place(marking) {
    this.picture?.querySelectorAll(".marked").forEach((node) => node.classList.remove("marked"));
    const tokens = marking.map(([state, count]) => {
      const node = this.find(`state-${state}`);
      const shape = node?.querySelector(".shape");
      if (!node || !(shape instanceof SVGGraphicsElement)) return null;
      node.classList.add("marked");
      const { x, y, width, height } = shape.getBBox();
      // A box has its name in the middle, so its token sits on a corner.
      const [left, top] = node.classList.contains("place") ? [x + width / 2, y + height / 2] : [x + width - 3, y + 3];
      const dot = svg("circle", { r: count === "1" ? 7 : Math.max(11, 4 * count.length + 4) });
      const attributes = { class: "token", "data-state": state, transform: `translate(${left} ${top})` };
      return svg("g", attributes, dot, count !== "1" && svg("text", { y: 4.5 }, count));
    });
    fill(this.tokens, ...tokens);
  }

  /**
   * @param {number} transition
   * @param {Marking} after
   * @returns {void}
   */
  travel(transition, after) {
    const arriving = new Map(this.model.transitions[transition].to);
    /** @type {Marking} */
    const staying = after.map(([state, count]) => [state, String(BigInt(count) - BigInt(arriving.get(state) ?? 0))]);
    this.place(staying.filter(([, count]) => count !== "0"));
    const legs = this.legs(transition).map((leg) => leg.flatMap((arrow) => arrow.querySelector("path") ?? []));
    const [moving, started] = [svg("g", { class: "token moving" }), performance.now()];
    this.tokens.append(moving);
    /** @returns {void} */
    const advance = () => {
      const time = (performance.now() - started) / TRAVEL_MS;
      if (time >= 1) return this.place(after);
      const way = legs.length * time * time * (3 - 2 * time);
      const points = legs[Math.floor(way)].map((path) => path.getPointAtLength((way % 1) * path.getTotalLength()));
      fill(moving, ...points.map(({ x, y }) => svg("circle", { cx: x, cy: y, r: 7 })));
      this.frame = requestAnimationFrame(advance);
    };
    advance();
  }

  /**
   * Scrolls the pane, and not the page, so that the elements can be seen; if not all of them, then the first.
   * @param {Element[]} elements
   * @param {boolean} smoothly
   * @returns {void}
   */
  follow(elements, smoothly) {
    const view = this.pane.getBoundingClientRect();
    const boxes = elements.map((element) => element.getBoundingClientRect());
    /** @type {(start: "left" | "top", end: "right" | "bottom") => number} */
    const shift = (start, end) => {
      const [least, most] = [Math.min(...boxes.map((box) => box[start])), Math.max(...boxes.map((box) => box[end]))];
      if (least >= view[start] && most <= view[end]) return 0;
      const twice = most - least < view[end] - view[start] ? least + most : boxes[0][start] + boxes[0][end];
      return (twice - view[start] - view[end]) / 2;
    };
    const behavior = smoothly && mayMove() ? "smooth" : "instant";
    this.pane.scrollBy({ left: shift("left", "right"), top: shift("top", "bottom"), behavior });
  }
}
