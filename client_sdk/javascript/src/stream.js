// A live stream: chunks that must agree with the ones before them.

import { meanRateHz, median, requirePlausibleUnits, requireUsableRate, stepsOf } from "./checks.js";
import { InputError } from "./errors.js";
import { LONGEST_GAP_S, WINDOW_S } from "./grid.js";

/** @import { Samples, Timing } from "./checks.js" */

const FEWEST_SAMPLES = 8;

/**
 * Keeps the clock between chunks, and checks the rate and units of the first 2.56 s.
 * Later samples are not judged: a fall or a slow spell is no reason to stop recognising.
 */
export class Stream {
  #gravity;
  /** @type {number | undefined} */
  #rateHz;
  #rateSinceS = 0;
  #samplesAtRate = 0;
  /** @type {{samples: number[][], timeS: number[]} | null} */
  #opening = { samples: [], timeS: [] };
  firstS = NaN;
  lastS = NaN;

  /**
   * @param {number} axes
   * @param {boolean} gravity
   */
  constructor(axes, gravity) {
    this.axes = axes;
    this.#gravity = gravity;
  }

  /**
   * Refuse a chunk that cannot follow the last.
   * @param {number} axes
   * @param {Timing} timing
   */
  check(axes, { timeS }) {
    const remedy = "Call reset() to start another stream.";
    if (axes !== this.axes) {
      throw new InputError(
        `The chunk has ${axes} axes and the stream so far had ${this.axes}. ${remedy}`,
        { code: "wrong_shape" },
      );
    }
    if (timeS && timeS[0] < this.lastS) {
      throw new InputError(`timeS goes back from ${this.lastS} to ${timeS[0]}. ${remedy}`, {
        code: "bad_time",
      });
    }
  }

  /**
   * Whether the resampler must start again. A rate measured anew for each chunk wobbles, and only
   * a real change needs a new filter.
   * @param {Timing} timing
   */
  changesRate({ rateHz }) {
    const ratio = rateHz && this.#rateHz ? this.#rateHz / rateHz : 1;
    return ratio <= 0.8 || ratio >= 1.25;
  }

  /**
   * Take a chunk, and give its samples' times. If this throws, the stream is of no more use.
   * @param {Samples} samples
   * @param {Timing} timing
   */
  push(samples, { rateHz, timeS }) {
    const times = timeS ?? this.#onTheClock(samples.length, /** @type {number} */ (rateHz));
    this.#rateHz = rateHz;
    if (Number.isNaN(this.firstS)) this.firstS = times[0];
    this.lastS = times[samples.length - 1];
    if (this.#opening) this.#checkOpening(this.#opening, samples, times);
    return times;
  }

  /**
   * @param {number} count
   * @param {number} rateHz
   */
  #onTheClock(count, rateHz) {
    if (rateHz !== this.#rateHz) {
      this.#rateSinceS = Number.isNaN(this.lastS) ? 0 : this.lastS + 1 / (this.#rateHz ?? rateHz);
      this.#samplesAtRate = 0;
    }
    const times = [];
    while (count--) times.push(this.#rateSinceS + this.#samplesAtRate++ / rateHz);
    return times;
  }

  /**
   * @param {{samples: number[][], timeS: number[]}} opening
   * @param {Samples} samples
   * @param {ArrayLike<number>} times
   */
  #checkOpening(opening, samples, times) {
    const endS = this.firstS + WINDOW_S - 0.05;
    for (let at = 0; at < samples.length; at++) {
      opening.samples.push(Array.from(samples[at]));
      if (opening.timeS.push(times[at]) < FEWEST_SAMPLES || times[at] < endS) continue;
      requireSeconds(opening.timeS);
      const count = opening.timeS.findIndex((timeS) => timeS >= endS) + 1;
      // A stale sample before a gap says nothing of the rate.
      if (count > 2) requireUsableRate(meanRateHz(opening.timeS.slice(0, count)));
      requirePlausibleUnits(opening.samples.slice(0, count), this.#gravity);
      this.#opening = null;
      return;
    }
  }
}

/**
 * Times in a smaller unit make every step a gap, and no window would ever be complete.
 * @param {number[]} timeS
 */
function requireSeconds(timeS) {
  const stepS = median(stepsOf(timeS));
  if (stepS <= LONGEST_GAP_S) return;
  throw new InputError(
    `The samples are ${stepS.toPrecision(3)} s apart; recognition needs 10 a second or more. ` +
      "Check that timeS is in seconds, not milliseconds.",
    { code: "too_slow" },
  );
}
