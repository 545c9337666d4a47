// The drawing of the model, with the tokens on it.
import { fill, html, mayMove, svg } from "./dom.js";
import { overview } from "./overview.js";
import { Viewport } from "./viewport.js";

const TRAVEL_MS = 520;
/** A drawing starts no smaller than this, so that its names can be read. */
const LEGIBLE = 0.8;

/**
 * @param {number} state or the element of a diagram
 * @param {string} count
 * @param {number} x
 * @param {number} y
 * @returns {SVGGElement}
 */
export function tokenAt(state, count, x, y) {
  const dot = svg("circle", { r: count === "1" ? 7 : Math.max(11, 4 * count.length + 4) });
  const attributes = { class: "token", "data-state": state, transform: `translate(${x} ${y})` };
  return svg("g", attributes, dot, count !== "1" && svg("text", { y: 4.5, "text-anchor": "middle", stroke: "none" }, count));
}

export class Drawing {
  /**
   * @param {Model} model
   * @param {SVGSVGElement | null} picture
   */
  constructor(model, picture) {
    this.model = model;
    this.picture = picture;
    this.frame = 0;
    this.size = "";
    this.tokens = svg("g", { class: "marking" });
    /** What the view follows, the most important first. @type {Element[]} */
    this.followed = Array.from(picture?.querySelectorAll(".initial") ?? []);
    this.isWide = !picture || picture.viewBox.baseVal.width > 1.5 * picture.viewBox.baseVal.height;
    const viewport = (this.viewport = picture && new Viewport(picture, { legible: LEGIBLE }));
    this.caption = html("figcaption", "", html("span", "", model.caption));
    if (viewport) this.caption.append(overview(viewport.pane, picture), viewport.tools);
    const shown = viewport?.element ?? html("p", "faint", "This model is too large to draw.");
    this.element = html("figure", "card drawing", shown, this.caption);
    picture?.querySelector(".graph")?.append(this.tokens);
    model.transitions.forEach(({ action, guard }, index) => {
      const element = this.find(`transition-${index}`);
      element?.querySelector("title")?.remove();
      element?.prepend(svg("title", {}, guard ? `${action} when ${guard}` : action));
    });
  }

  /**
   * The height at which all of the drawing shows from top to bottom, with its caption.
   * @returns {number}
   */
  neededHeight() {
    const { width, height } = this.picture?.viewBox.baseVal ?? { width: 1, height: 0 };
    const scale = Math.min(Math.max(this.element.clientWidth / width, LEGIBLE), 1.15);
    return Math.max(height * scale, 110) + this.caption.offsetHeight + 8;
  }

  /**
   * To be called when the size of the drawing may have changed. If it has not, the view stays where the reader has put it.
   * @returns {void}
   */
  refresh() {
    const size = `${this.element.clientWidth} ${this.element.clientHeight}`;
    if (size === this.size) return;
    this.size = size;
    this.viewport?.refresh();
    this.viewport?.reveal(this.followed);
  }

  /**
   * Marks transitions as blocked, and moves to them.
   * @param {number[]} transitions
   * @returns {void}
   */
  pointAt(transitions) {
    const parts = this.mark("blocked", transitions);
    if (parts.length > 0) this.followed = parts.map((part) => part.querySelector(".label") ?? part);
    this.viewport?.reveal(this.followed);
  }

  /**
   * @param {string} id
   * @returns {SVGGElement | null} `null` where the drawing is cut
   */
  find(id) {
    return this.picture?.querySelector(`#${id}`) ?? null;
  }

  /**
   * @param {number} transition
   * @returns {SVGGraphicsElement[]} its box, or the name on its arrow
   */
  bodies(transition) {
    const body = this.find(`transition-${transition}`)?.querySelector(".shape, .action");
    return body instanceof SVGGraphicsElement ? [body] : [];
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
    const arrived = step ? this.model.transitions[step.transition].to : [];
    const places = (arrived.length > 0 ? arrived : tokens).flatMap(([state]) => this.find(`state-${state}`) ?? []);
    /** @type {(selector: string) => Element[]} */
    const labels = (selector) => Array.from(this.picture?.querySelectorAll(`${selector} .label, ${selector}.node`) ?? []);
    // A step that moves no token is itself the news.
    const tiers = step && arrived.length === 0 ? [labels(".active"), places] : [places, labels(".blocked"), labels(".active")];
    this.followed = tiers.flat();
    this.viewport?.reveal(this.followed, isNext && mayMove());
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
      return tokenAt(state, count, left, top);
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
}
