// The time of day of a stream's results.

import { InputError } from "../errors.js";

// Sensors deliver in batches, so a stream is always a little behind.
const PAUSED_MS = 30_000;

/** With `startedAt`, the samples alone keep the time. Without, the device's clock does. */
export class StreamClock {
  #stated;
  #originMs;

  /** @param {Date} [startedAt] */
  constructor(startedAt) {
    this.#stated = startedAt !== undefined;
    this.#originMs = startedAt instanceof Date ? startedAt.getTime() : NaN;
    if (this.#stated && Number.isNaN(this.#originMs)) {
      throw new InputError(`startedAt is "${startedAt}"; it must be a valid Date.`);
    }
  }

  /**
   * The stream has come this far just now. If that is late, it was paused.
   * @param {number} streamS
   */
  reach(streamS) {
    const originMs = Date.now() - 1000 * streamS;
    if (this.#stated || originMs <= this.#originMs + PAUSED_MS) return;
    this.#originMs = originMs;
  }

  /** @param {number} streamS */
  at(streamS) {
    return new Date(Math.round(this.#originMs + 1000 * streamS));
  }
}

/**
 * Minutes ahead of UTC in the device's zone.
 * @param {Date} moment
 */
export const offsetMin = (moment) => -Math.round(moment.getTimezoneOffset()) || 0;

/**
 * ISO 8601 in the device's zone.
 * @param {Date} moment
 */
export function localText(moment) {
  const aheadMs = 60_000 * offsetMin(moment);
  const offset =
    (aheadMs < 0 ? "-" : "+") + new Date(Math.abs(aheadMs)).toISOString().slice(11, 16);
  return new Date(moment.getTime() + aheadMs).toISOString().replace("Z", offset);
}
