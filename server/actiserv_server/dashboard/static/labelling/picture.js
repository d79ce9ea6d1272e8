// Drawing the editor. The server draws the samples; everything else is a box laid over them.

import { inWords, roundUp } from "./editor.js";
import { within } from "./spans.js";

/** @typedef {import("./editor.js").Editor} Editor */
/** @typedef {import("./spans.js").Period} Period */
/** @typedef {import("./spans.js").Span} Span */

const TICK_PX = 90;
const SETTLE_MS = 120;

/** @param {string} id */
export const part = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @param {HTMLElement} box @param {Period} period @param {Period} view */
function place(box, { start, end }, view) {
  const scale = 100 / (view.end - view.start);
  box.style.left = `${(start - view.start) * scale}%`;
  box.style.width = `${(end - start) * scale}%`;
  return box;
}

export class Picture {
  #timer = 0;

  /**
   * @param {Editor} editor @param {string} path @param {Map<string, string>} colours
   * @param {Span[]} doubts What the audit found unlike its label.
   */
  constructor(editor, path, colours, doubts) {
    this.doubts = doubts;
    this.editor = editor;
    this.path = path;
    this.colours = colours;
    this.whole = this.traced = this.asked = editor.view;
  }

  draw() {
    const { labels, answers, selection, view } = this.editor;
    this.#fill("tints", labels, view, false);
    this.#fill("doubts", this.doubts, view, false);
    this.#fill("label-lane", labels, view, true);
    this.#fill("answer-lane", answers, view, true);
    this.#fill("map-labels", labels, this.whole, false);
    place(part("selection"), selection, view);
    place(part("map-view"), view, this.whole);
    place(part("trace"), this.traced, view);
    this.#rule();
    if (view !== this.asked) {
      this.asked = view;
      clearTimeout(this.#timer);
      this.#timer = window.setTimeout(() => this.#retrace(view), SETTLE_MS);
    }
  }

  /** @param {string} id @param {Span[]} spans @param {Period} view @param {boolean} named */
  #fill(id, spans, view, named) {
    const boxes = within(spans, view).map((span) => {
      const box = document.createElement("div");
      box.style.setProperty("--colour", this.colours.get(span.activity) ?? "var(--muted)");
      if (named) box.textContent = box.title = span.activity;
      return place(box, span, view);
    });
    part(id).replaceChildren(...boxes);
  }

  #rule() {
    const { view, width } = this.editor;
    const step = roundUp((width * TICK_PX) / Math.max(part("ruler").clientWidth, TICK_PX));
    const ticks = [];
    for (let count = Math.ceil(view.start / step); count * step < view.end - step / 2; count++) {
      const tick = document.createElement("div");
      tick.textContent = inWords(count * step);
      ticks.push(place(tick, { start: count * step, end: (count + 1) * step }, view));
    }
    part("ruler").replaceChildren(...ticks);
  }

  /** The old trace stays, stretched, until the new one is ready. @param {Period} view */
  async #retrace(view) {
    const trace = /** @type {HTMLImageElement} */ (part("trace").cloneNode());
    trace.src = `${this.path}/axes.svg?start_s=${view.start}&end_s=${view.end}`;
    const isReady = await trace.decode().then(
      () => true,
      () => false,
    );
    if (!isReady || view !== this.asked) return;
    this.traced = view;
    part("trace").replaceWith(place(trace, view, view));
  }
}
