// Windows that follow each other, and the one signal that they make.

import { fromCounts, HOP, HOP_S, RATE_HZ, WINDOW } from "../grid.js";
import { countsOf } from "../result.js";
import { packed } from "./bodies.js";

/** @import { Result } from "../result.js" */

/**
 * Whether a window starts in the middle of the one before, as it does within a stretch.
 * @param {Result} result
 * @param {Result} before
 */
export const follows = (result, before) => Math.abs(result.startS - before.startS - HOP_S) < 1e-3;

/**
 * @param {readonly Int16Array[]} windows Each follows the one before.
 * @param {boolean} gravity
 */
export function signalOf(windows, gravity) {
  const axes = windows[0].length / WINDOW;
  const rows = windows.flatMap((counts, at) =>
    fromCounts(counts.subarray(at && (WINDOW - HOP) * axes), axes),
  );
  return packed(rows, RATE_HZ, gravity);
}

const NEIGHBOURS = 8;

/** @type {WeakMap<Result, {windows: Int16Array[], place: number}>} */
const surroundings = new WeakMap();

/** Notes the windows around each result, from which the service finds a correction's bout. */
export class Neighbours {
  /** @type {Result[]} */
  #recent = [];

  /** @param {Result} result */
  hear(result) {
    const last = this.#recent.at(-1);
    if (last && !follows(result, last)) this.finish();
    const recent = this.#recent;
    for (const earlier of recent) surroundings.get(earlier)?.windows.push(countsOf(result));
    const place = recent.push(result) - 1;
    surroundings.set(result, { windows: recent.map(countsOf), place });
    if (recent.length > NEIGHBOURS) recent.shift();
  }

  finish() {
    this.#recent = [];
  }
}

/**
 * A result's window with those around it, and where in that signal it starts.
 * @param {Result} result
 * @param {boolean} gravity
 */
export function surrounded(result, gravity) {
  const { windows, place } = surroundings.get(result) ?? { windows: [countsOf(result)], place: 0 };
  return { signal: signalOf(windows, gravity), at_s: (place * HOP) / RATE_HZ };
}
