import { CERTAIN, fromCounts, WINDOW } from "./grid.js";

/** @import { Model } from "./model.js" */
/** @import { Runtime } from "./runtime.js" */

/**
 * A result's window as the runtime saw it, for the SDK's own use.
 * @type {(result: Result) => Int16Array}
 */
export let countsOf;

/** The answer for one window of 2.56 s. */
export class Result {
  #counts;

  static {
    countsOf = (result) => result.#counts;
  }

  /**
   * @internal
   * @param {Runtime} runtime One that has just ended a window.
   * @param {Model} model
   * @param {number} axes
   */
  constructor(runtime, model, axes) {
    const { c } = runtime;
    /** From the stream's first sample. */
    this.startS = c.startUs() / 1e6;
    /** The best answer, using the past too. */
    this.activity = model.activities[c.activity()];
    /** The best answer from this window alone. */
    this.windowActivity = model.activities[c.windowActivity()];
    /** The activity's context, such as still or moving. */
    this.context = model.contexts[c.activity()];
    /** The chance that `activity` is right, if the model knows the activity. */
    this.reliability = c.reliability() / CERTAIN;
    /** The window looks like none of the model's activities. */
    this.unknown = Boolean(c.unknown());
    /** Since the result before. */
    this.steps = c.steps();
    /** The model's name. */
    this.model = model.name;
    this.#counts = runtime.lastWindow(axes);
  }

  /** The window at 50 Hz. */
  get samples() {
    return fromCounts(this.#counts, this.#counts.length / WINDOW);
  }
}
