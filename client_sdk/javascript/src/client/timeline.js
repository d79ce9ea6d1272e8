// What was recognised, on its way to the service: a row of integers for each window, and no motion.

import { CERTAIN, HOP, WINDOW } from "../grid.js";
import { countsOf } from "../result.js";
import { offsetMin } from "./clock.js";

/** @import { Listener } from "./following.js" */
/** @import { Spool } from "./spool.js" */

// A kill loses what is not yet in a record.
const RECORD_MS = 60_000;
const ONE_G_COUNTS = Math.round(9.80665 * 256);

/** @implements {Listener} */
export class TimelineSharer {
  #spool;
  /** @type {{start_ms: number, utc_offset_min: number, model: string, windows: number[][]} | null} */
  #record = null;

  /** @param {Spool} spool */
  constructor(spool) {
    this.#spool = spool;
  }

  /** @type {Listener["hear"]} */
  hear(result, { model, start }) {
    const [startMs, utc_offset_min] = [start.getTime(), offsetMin(start)];
    if (this.#record) {
      const sinceMs = startMs - this.#record.start_ms;
      const isAlike =
        this.#record.model === model.name && this.#record.utc_offset_min === utc_offset_min;
      if (!isAlike || sinceMs < 0 || sinceMs >= RECORD_MS) this.finish();
    }
    const { activities, contexts } = model;
    const record = (this.#record ??= {
      ...{ activities, contexts, gravity: model.sensors !== "linear" },
      start_ms: startMs,
      utc_offset_min,
      model: model.name,
      windows: [],
    });
    record.windows.push([
      startMs - record.start_ms,
      activities.indexOf(result.activity),
      Number(result.unknown),
      result.reliability * CERTAIN,
      result.steps,
      ...measure(countsOf(result)),
    ]);
    this.#spool.unfinished.add(this);
  }

  finish() {
    if (this.#record) this.#spool.add("timelines", this.#record);
    this.#record = null;
    this.#spool.unfinished.delete(this);
  }
}

/** @param {number[]} values */
const mean = (values) => Math.floor(values.reduce((sum, value) => sum + value, HOP / 2) / HOP);

/**
 * Of a window's newest 64 samples, in counts: the mean of each axis, the largest standard deviation
 * of an axis, the mean by which the acceleration's length exceeds 1 g, and the mean distance of
 * that length from its own mean.
 * @param {Int16Array} counts
 */
function measure(counts) {
  const stride = counts.length / WINDOW;
  const axes = [0, 1, 2].map((axis) =>
    Array.from({ length: HOP }, (_, at) => counts[(WINDOW - HOP + at) * stride + axis]),
  );
  const means = axes.map(mean);
  const variances = axes.map((values, axis) => mean(values.map((one) => (one - means[axis]) ** 2)));
  const [xs, ys, zs] = axes;
  const lengths = xs.map((x, at) => Math.round(Math.sqrt(x * x + ys[at] ** 2 + zs[at] ** 2)));
  const meanLength = mean(lengths);
  return [
    ...means,
    Math.round(Math.sqrt(Math.max(...variances))),
    mean(lengths.map((length) => Math.max(length - ONE_G_COUNTS, 0))),
    mean(lengths.map((length) => Math.abs(length - meanLength))),
  ];
}
