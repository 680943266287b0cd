// Shows the server's drawings, and adds what follows the pointer: readings, drags and the pinned curves.
import { numbersAt, pathOf, readingAt, visiblePoints } from "./curves.js";

// The arrow keys cross a figure in this many presses.
const KEY_STEPS = 78;

/** @typedef {{move(figure: Figure, numbers: Map<string, number>): void, release(): void}} Dragging */

const handleOf = (/** @type {Event} */ { target }) => /** @type {Element} */ (target).closest("[data-handle]");

/**
 * Where only the points of a group's paths have changed, its elements stay, which spares the browser styling them again.
 * @param {Element} group @param {string} before @param {string} after
 */
function redraw(group, before, after) {
  const [old, next] = [before, after].map(markup => markup.split(/ d="([^"]*)"/));
  if (old.length === next.length && next.every((piece, i) => i % 2 === 1 || piece === old[i])) {
    group.querySelectorAll("path").forEach((path, i) => path.setAttribute("d", next[2 * i + 1]));
  } else {
    group.innerHTML = after;
  }
}

/** The element lasts while its drawing is replaced, so that it keeps the focus and the pointer. */
class Panel {
  element = Object.assign(document.createElement("figure"), { tabIndex: 0 });
  drawing = document.createElement("div");
  reading = Object.assign(document.createElement("output"), { className: "reading" });
  /** @type {Figure | undefined} */
  pinned;
  /** @type {Point | undefined} */
  cursor;
  /** @type {{figure: Figure, handle: Handle, from: Point, hasMoved: boolean} | undefined} */
  drag;
  keyStep = KEY_STEPS / 2;

  /** @param {Figure} figure @param {Dragging} dragging */
  constructor(figure, dragging) {
    this.figure = figure;
    const { element } = this;
    element.dataset["id"] = figure.id;
    element.append(this.drawing, this.reading);

    // A finger on a bound drags it, and anywhere else scrolls the page.
    element.addEventListener("touchstart", event => handleOf(event) && event.preventDefault(), { passive: false });
    element.addEventListener("pointerdown", event => {
      const handle = this.figure.handles[Number(handleOf(event)?.getAttribute("data-handle") ?? NaN)];
      if (handle && event.button === 0) {
        this.drag = { figure: this.figure, handle, from: this.placeOf(event), hasMoved: false };
        element.setPointerCapture(event.pointerId);
      }

      this.read(this.drag ? undefined : this.placeOf(event));
    });
    element.addEventListener("pointermove", event => {
      const [at, drag] = [this.placeOf(event), this.drag];
      const shift = drag && { x: at.x - drag.from.x, y: at.y - drag.from.y };
      if (!drag || !shift) {
        this.read(at);
      } else if (drag.hasMoved || Math.hypot(shift.x, shift.y) > 1) {
        drag.hasMoved = true;
        dragging.move(drag.figure, numbersAt(drag.handle, shift));
      }
    });
    element.addEventListener("lostpointercapture", event => {
      if (event.target === element) {
        const hasMoved = this.drag?.hasMoved;
        this.drag = undefined;
        if (hasMoved) {
          dragging.release();
        }
      }
    });
    element.addEventListener("pointerleave", event => event.pointerType === "touch" || this.read(undefined));
    element.addEventListener("blur", () => this.read(undefined));
    element.addEventListener("keydown", event => {
      if (event.key === "ArrowLeft" || event.key === "ArrowRight") {
        event.preventDefault();
        this.step(event.key === "ArrowLeft" ? -1 : 1);
      }
    });
  }

  /** The pinned curves, unless the figure now has other axes. */
  get pinnedTraces() {
    const { pinned, figure } = this;
    return pinned?.x.unit === figure.x.unit && pinned.y.unit === figure.y.unit ? pinned.traces : [];
  }

  /** @param {Figure} figure @param {Figure | undefined} pinned */
  show(figure, pinned) {
    const drawn = this.drawing.firstChild && this.figure.frame === figure.frame && this.pinned === pinned ? this.figure : undefined;
    [this.figure, this.pinned] = [figure, pinned];
    if (!drawn) {
      const key = '<li><i class="line" style="color:#bcbfc2"></i>pinned</li>';
      this.drawing.innerHTML = figure.frame;
      this.drawing.querySelector(".legend")?.insertAdjacentHTML("beforeend", this.pinnedTraces.length > 0 ? key : "");
    }

    for (const part of /** @type {const} */ (["shapes", "grips"])) {
      const group = this.drawing.querySelector(`.${part}`);
      if (group && figure[part] !== drawn?.[part]) {
        redraw(group, drawn?.[part] ?? "", figure[part]);
      }
    }

    if (pinned) {
      this.drawing.querySelector(".pinned")?.setAttribute("d", pathOf(this.pinnedTraces, figure));
    }

    if (this.cursor) {
      this.read(this.cursor);
    }
  }

  /** @param {PointerEvent} event @returns {Point} */
  placeOf({ clientX, clientY }) {
    const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(this.drawing.querySelector("svg")?.getScreenCTM()?.inverse());
    return { x, y: this.figure.y.length - y };
  }

  /** @param {Point | undefined} at */
  read(at) {
    const { x, y } = this.figure;
    this.cursor = at && at.x >= 0 && at.x <= x.length && at.y >= 0 && at.y <= y.length ? at : undefined;
    const { text, marks } = this.cursor ? readingAt(this.figure, this.pinnedTraces, this.cursor) : { text: "", marks: "" };
    this.reading.textContent = text;
    this.reading.classList.toggle("left", (at?.x ?? 0) > x.length / 2);
    this.drawing.querySelector(".cursor")?.setAttribute("d", marks);
  }

  /** Moves the reading across a graph, or along the curves in the complex plane. @param {number} by */
  step(by) {
    const points = this.figure.plane ? visiblePoints(this.figure, this.figure.traces) : undefined;
    const last = Math.min(KEY_STEPS, (points?.length ?? Infinity) - 1);
    this.keyStep = Math.max(0, Math.min(last, this.keyStep + by));
    const share = this.keyStep / Math.max(last, 1);
    this.read(points ? points[Math.round(share * (points.length - 1))] : { x: share * this.figure.x.length, y: 0 });
  }
}

export class Figures {
  /** @type {Map<string, Panel>} */
  #panels = new Map();
  /** @type {Map<string, Figure>} */
  #pinned = new Map();
  #parent;
  #dragging;

  /** @param {HTMLElement} parent @param {Dragging} dragging */
  constructor(parent, dragging) {
    this.#parent = parent;
    this.#dragging = dragging;
  }

  get isEmpty() {
    return this.#panels.size === 0;
  }

  /** @param {Figure[]} figures */
  show(figures) {
    const panels = new Map(figures.map(figure => [figure.id, this.#panels.get(figure.id) ?? new Panel(figure, this.#dragging)]));
    for (const [id, panel] of this.#panels) {
      // A figure has no curve once its loop is unstable, but a drag that went too far must be able to come back.
      if (!panels.has(id) && panel.drag) {
        panel.element.classList.add("stale");
        panels.set(id, panel);
      } else if (!panels.has(id)) {
        panel.element.remove();
      }
    }

    this.#panels = panels;
    let next = this.#parent.firstElementChild;
    for (const figure of figures) {
      const panel = /** @type {Panel} */ (panels.get(figure.id));
      panel.element.classList.remove("stale");
      panel.show(figure, this.#pinned.get(figure.id));
      if (panel.element === next || panel.drag) {
        next = panel.element.nextElementSibling;
      } else {
        this.#parent.insertBefore(panel.element, next);
      }
    }
  }

  /** Pins the curves shown, or lets the pinned ones go. Returns whether any are pinned now. */
  togglePin() {
    const figures = [...this.#panels.values()].map(panel => panel.figure);
    const pinned = this.#pinned.size > 0 ? [] : figures;
    this.#pinned = new Map(pinned.map(figure => [figure.id, {
      ...figure,
      traces: figure.traces.map(trace => ({ ...trace, name: figure.traces.length > 1 ? `pinned ${trace.name}` : "pinned" })),
    }]));
    this.show(figures);
    return this.#pinned.size > 0;
  }
}
