// What is being edited: the labels and their history, the selection, and the part in view.

import * as spans from "./spans.js";

/** @typedef {import("./spans.js").Period} Period */
/** @typedef {import("./spans.js").Span} Span */

const NARROWEST_VIEW_S = 1;
const STEPS_ACROSS = 50;

/** The first of 1, 2, 5, 10, 20... that is as long. @param {number} seconds */
export function roundUp(seconds) {
  const power = 10 ** Math.floor(Math.log10(seconds));
  return power * ([1, 2, 5].find((factor) => power * factor >= seconds) ?? 10);
}

/** @param {number} time */
export const inWords = (time) => `${Number(time.toFixed(2))} s`;

export class Editor {
  /** @type {Span[]} */ answers = [];
  /** @type {Span[][]} */ past = [];
  /** @type {Span[][]} */ future = [];
  /** The selection lies between these two, and the cursor is the end that moves. */
  anchor = 0;
  cursor = 0;

  /** @param {Span[]} labels @param {number} length */
  constructor(labels, length) {
    this.labels = this.saved = labels;
    this.length = length;
    this.view = { start: 0, end: length };
  }

  get selection() {
    return { start: Math.min(this.anchor, this.cursor), end: Math.max(this.anchor, this.cursor) };
  }

  get hasSelection() {
    return this.anchor !== this.cursor;
  }

  get isChanged() {
    return this.labels !== this.saved;
  }

  get width() {
    return this.view.end - this.view.start;
  }

  /** A time inside the recording, to the hundredth of a second. @param {number} time */
  snap(time) {
    return spans.clamp(Math.round(100 * time) / 100, 0, this.length);
  }

  /** @param {Period} period */
  select({ start, end }) {
    [this.anchor, this.cursor] = [start, end].map((time) => spans.clamp(time, 0, this.length));
  }

  /** @param {number} time @param {boolean} selecting */
  moveTo(time, selecting) {
    this.select({ start: selecting ? this.anchor : time, end: time });
    this.#follow();
  }

  /** By a round step, which is finer the closer the view. @param {number} direction @param {boolean} selecting */
  step(direction, selecting) {
    const size = roundUp(this.width / STEPS_ACROSS / 2);
    this.moveTo(this.snap(size * (Math.round(this.cursor / size) + direction)), selecting);
  }

  /** Select up to where a label or the model's answer next changes. @param {number} direction */
  selectStretch(direction) {
    const edges = spans.edgesOf([...this.labels, ...this.answers, { start: 0, end: this.length }]);
    const from = direction > 0 ? this.selection.end : this.selection.start;
    const ahead = edges.filter((edge) => direction * (edge - from) > 0);
    const to = ahead.at(direction > 0 ? 0 : -1);
    if (to === undefined) return;
    this.anchor = from;
    this.moveTo(to, true);
  }

  /** @param {number} start @param {number} width */
  show(start, width = this.width) {
    const kept = Math.min(Math.max(width, NARROWEST_VIEW_S), this.length);
    const from = spans.clamp(start, 0, this.length - kept);
    this.view = { start: from, end: from + kept };
  }

  /** @param {number} factor @param {number} [fixed] The time that stays where it is. */
  zoom(factor, fixed = this.#focus()) {
    const width = Math.max(this.width / factor, NARROWEST_VIEW_S);
    this.show(fixed - ((fixed - this.view.start) * width) / this.width, width);
  }

  fit() {
    const { start, end } = this.selection;
    this.show(start - 0.1 * (end - start), 1.2 * (end - start));
  }

  /** @param {Span[]} labels @param {Span[]} before What undoing goes back to. */
  change(labels, before = this.labels) {
    const isSame = JSON.stringify(labels) === JSON.stringify(before);
    this.labels = isSame ? before : labels;
    if (isSame) return;
    this.past.push(before);
    this.future = [];
  }

  /** @param {string} activity */
  label(activity) {
    this.change(spans.paint(this.labels, { ...this.selection, activity }));
  }

  /** Where the model has no answer, the labels stay. */
  accept() {
    this.change(spans.within(this.answers, this.selection).reduce(spans.paint, this.labels));
  }

  clear() {
    this.change(spans.without(this.labels, this.selection));
  }

  bringEdge() {
    const edge = spans.nearestEdge(this.labels, this.cursor);
    if (edge !== undefined) this.change(spans.moveEdge(this.labels, edge, this.cursor));
  }

  undo() {
    this.#travel(this.past, this.future);
  }

  redo() {
    this.#travel(this.future, this.past);
  }

  /** Where the cursor or the selection is, and what the labels and the model say there. */
  describe() {
    const { start, end } = this.selection;
    /** @param {Span[]} list */
    const names = (list) => {
      const found = spans.within(list, { start, end: Math.max(end, start + 1e-6) });
      return [...new Set(found.map(({ activity }) => activity))].join(", ") || "nothing";
    };
    const place = this.hasSelection ? `${inWords(start)} to ${inWords(end)}` : inWords(start);
    return `${place}: labelled ${names(this.labels)}; the model says ${names(this.answers)}.`;
  }

  /** @param {Span[][]} from @param {Span[][]} to */
  #travel(from, to) {
    const labels = from.pop();
    if (!labels) return;
    to.push(this.labels);
    this.labels = labels;
  }

  #follow() {
    if (!this.#shows(this.cursor)) this.show(this.cursor - this.width / 2);
  }

  #focus() {
    const middle = (this.anchor + this.cursor) / 2;
    return this.#shows(middle) ? middle : this.view.start + this.width / 2;
  }

  /** @param {number} time */
  #shows(time) {
    return this.view.start <= time && time <= this.view.end;
  }
}
