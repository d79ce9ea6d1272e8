// A recogniser that keeps up with a wearer's releases, and tells listeners what it recognises.

import { WINDOW_S } from "../grid.js";
import { canRead } from "../model.js";
import { Recognizer } from "../recognizer.js";
import { StreamClock } from "./clock.js";

/** @import { Samples, Timing } from "../checks.js" */
/** @import { Model } from "../model.js" */
/** @import { RecognizerOptions } from "../recognizer.js" */
/** @import { Result } from "../result.js" */
/** @import { Release, Releases } from "./releases.js" */

/**
 * @typedef {object} Listener
 * @property {(result: Result, about: {model: Model, start: Date}) => void} hear However unreliable.
 * @property {() => void} finish What follows does not continue what came before.
 */

export class FollowingRecognizer extends Recognizer {
  #releases;
  #listeners;
  #clock;
  /** @type {Release | null} */
  #release = null;

  /**
   * @param {Model} model It runs until there is a release that can read the samples.
   * @param {RecognizerOptions & {releases: Releases, listeners: Listener[], startedAt?: Date}} options
   */
  constructor(model, { releases, listeners, startedAt, ...options }) {
    super(model, options);
    this.#releases = releases;
    this.#listeners = listeners;
    this.#clock = new StreamClock(startedAt);
  }

  /** `startedAt` was the last stream's, so the next takes its time from the device. */
  reset() {
    super.reset();
    for (const listener of this.#listeners) listener.finish();
    this.#clock = new StreamClock();
    this.#release = null;
  }

  /**
   * @protected
   * @param {Samples} samples
   * @param {Timing} timing
   */
  recognize(samples, timing) {
    const release = this.#releases.current;
    if (release && release !== this.#release && samples?.[0]?.length) {
      this.#release = release;
      if (canRead(release.model, this.sensorsOf(samples[0].length))) this.use(release.model);
    }
    const results = super.recognize(samples, timing);
    if (results.length) this.#clock.reach(results[results.length - 1].startS + WINDOW_S);
    for (const result of results) {
      const about = { model: this.model, start: this.#clock.at(result.startS) };
      for (const listener of this.#listeners) listener.hear(result, about);
    }
    return results;
  }
}
