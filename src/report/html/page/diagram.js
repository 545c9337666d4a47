// The user's own diagram, with the tokens on it. Its markings and marks name elements, and not states and transitions.
import { fill, mayMove, svg } from "./dom.js";
import { Drawing, tokenAt } from "./drawing.js";

/** A token takes so long over one flow, unless all those of a step would then take longer than the second. */
const [FLOW_MS, PASSAGE_MS] = [480, 1000];
/** A token rests this far before the end of its flow. */
const REST_PX = 22;

export class DiagramDrawing extends Drawing {
  /**
   * @param {number | null} element
   * @returns {SVGGElement[]} more than one where several planes have it
   */
  shapes(element) {
    return Array.from(this.picture?.querySelectorAll(`g[data-element="${element}"]`) ?? []).filter((it) => it instanceof SVGGElement);
  }

  /**
   * @override
   * @param {number} element
   * @returns {SVGGraphicsElement[]}
   */
  bodies(element) {
    return this.shapes(element);
  }

  /**
   * Gives a class to just these elements.
   * @override
   * @param {string} name
   * @param {(number | null)[]} elements
   * @returns {SVGGElement[]}
   */
  mark(name, elements) {
    this.picture?.querySelectorAll(`.${name}`).forEach((element) => element.classList.remove(name));
    const parts = [...new Set(elements)].flatMap((element) => this.shapes(element));
    parts.forEach((element) => element.classList.add(name));
    return parts;
  }

  /**
   * @override
   * @param {number[]} elements
   * @returns {void}
   */
  pointAt(elements) {
    this.mark("blocked", elements);
    this.followed = this.faults();
    this.viewport?.reveal(this.followed);
  }

  /** @returns {Element[]} the marked elements, and what is said of them */
  faults() {
    const marked = Array.from(this.picture?.querySelectorAll(".blocked") ?? []);
    return marked.length > 0 ? [marked[0], ...(this.picture?.querySelectorAll(".callout") ?? []), ...marked] : [];
  }

  /**
   * @override
   * @param {Position[]} positions
   * @param {number} index
   * @param {boolean} isNext
   * @returns {void}
   */
  show(positions, index, isNext) {
    const { step, tokens, skipped, moves = [] } = positions[index];
    cancelAnimationFrame(this.frame);
    const past = positions.slice(0, index + 1).flatMap((position) => position.moves ?? []);
    this.mark("taken", past.flatMap(({ element, entered }) => [element, ...entered]));
    const active = this.mark("active", step ? [moves[0].element] : []);
    this.place(tokens);
    this.followed = [...this.faults(), ...active.filter((it) => !it.matches(".container")), ...this.anchors(tokens)];
    this.viewport?.reveal(this.followed, isNext && mayMove());
    const legs = moves.filter(({ entered }) => entered.some((element) => this.ways(element).length > 0));
    if (isNext && !skipped && mayMove() && legs.length > 0) this.pass(legs, tokens);
  }

  /**
   * What to keep in sight so that the tokens are, which are drawn anew as they move.
   * @param {Marking} marking
   * @returns {Element[]}
   */
  anchors(marking) {
    return marking.flatMap(([element]) => this.shapes(element)).map((it) => (it.matches(".flow") && it.querySelector(":scope > g")) || it);
  }

  /**
   * @param {number} element
   * @returns {SVGPathElement[]} none unless it is a flow
   */
  ways(element) {
    return this.shapes(element).flatMap((shape) => shape.querySelector("path.way") ?? []).filter((it) => it instanceof SVGPathElement);
  }

  /**
   * @override
   * @param {Marking} marking
   * @returns {void}
   */
  place(marking) {
    this.mark("marked", marking.map(([element]) => element));
    const tokens = marking.flatMap(([element, count]) => {
      const seats = this.shapes(element).flatMap(({ dataset: { x, y } }) => (x && y ? { x: Number(x), y: Number(y) } : []));
      return [...seats, ...this.ways(element).map((way) => along(way, 1))].map(({ x, y }) => tokenAt(element, count, x, y));
    });
    fill(this.tokens, ...tokens);
  }

  /**
   * Lets tokens travel along the flows that each move enters, one move after the other.
   * @param {Move[]} legs
   * @param {Marking} after
   * @returns {void}
   */
  pass(legs, after) {
    const [started, each] = [performance.now(), Math.min(FLOW_MS, PASSAGE_MS / legs.length)];
    /** @returns {void} */
    const advance = () => {
      const time = (performance.now() - started) / each;
      if (time >= legs.length) return this.place(after);
      const { entered, tokens } = legs[Math.floor(time)];
      const flows = entered.filter((element) => this.ways(element).length > 0);
      /** @type {Marking} */
      const staying = tokens.map(([element, count]) => [element, String(BigInt(count) - BigInt(flows.includes(element)))]);
      this.place(staying.filter(([, count]) => count !== "0"));
      const points = flows.flatMap((element) => this.ways(element)).map((way) => along(way, time % 1));
      this.tokens.append(svg("g", { class: "token moving" }, ...points.map(({ x, y }) => svg("circle", { cx: x, cy: y, r: 7 }))));
      this.frame = requestAnimationFrame(advance);
    };
    advance();
  }
}

/**
 * @param {SVGPathElement} way
 * @param {number} share from 0 at its start to 1 where a token rests
 * @returns {DOMPoint}
 */
function along(way, share) {
  const length = way.getTotalLength();
  return way.getPointAtLength(share * Math.max(length - REST_PX, length / 2));
}
