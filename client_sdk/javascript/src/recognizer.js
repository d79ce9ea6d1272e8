// Live recognition on a device.

import { checkSamples } from "./checks.js";
import { InputError } from "./errors.js";
import { Model, profileNamed, requireReadable } from "./model.js";
import { Result } from "./result.js";
import { Runtime } from "./runtime.js";
import { Stream } from "./stream.js";

/** @import { Samples, Timing } from "./checks.js" */
/** @import { Bytes, Sensors } from "./model.js" */

/**
 * @typedef {object} RecognizerOptions
 * @property {Sensors} [sensors] What the samples will hold.
 * @property {number} [minReliability] Results less reliable than this are left out.
 */

/** Turns a stream of samples into a result every 1.28 s. It needs no network. */
export class Recognizer {
  #model;
  #runtime = new Runtime();
  /** @type {Stream | null} */
  #stream = null;
  #stepsLeftOut = 0;

  /**
   * @param {Model} model
   * @param {RecognizerOptions} [options]
   */
  constructor(model, { sensors, minReliability = 0 } = {}) {
    if (!(minReliability >= 0 && minReliability <= 1)) {
      throw new InputError(`minReliability is ${minReliability}; it must be from 0 to 1.`);
    }
    this.#model = requireModel(model);
    if (sensors) requireReadable(model, profileNamed(sensors));
    this.minReliability = minReliability;
  }

  /**
   * @param {Bytes | Model | null} [model] Without one, the starter for `sensors`.
   * @param {RecognizerOptions} [options]
   */
  static async load(model, options = {}) {
    if (model instanceof Model) return new Recognizer(model, options);
    const isAbsent = model === undefined || model === null;
    const loaded = await (isAbsent ? Model.starter(options.sensors) : Model.load(model));
    return new Recognizer(loaded, options);
  }

  get model() {
    return this.#model;
  }

  /**
   * Add samples, and get a result for each window that they complete.
   * @param {Samples} samples
   * @param {Timing} timing
   * @returns {Result[]}
   */
  push(samples, timing) {
    return this.recognize(samples, timing).filter((result) => {
      if (result.reliability < this.minReliability) {
        this.#stepsLeftOut += result.steps;
        return false;
      }
      result.steps += this.#stepsLeftOut;
      this.#stepsLeftOut = 0;
      return true;
    });
  }

  /**
   * Take another model from the next window on. Samples already pushed are kept.
   * @param {Model} model
   */
  use(model) {
    requireModel(model);
    if (this.#stream) {
      requireReadable(model, this.sensorsOf(this.#stream.axes));
      this.#runtime.load(model.toBytes());
    }
    this.#model = model;
  }

  /** Forget the stream, as if nothing had been pushed. */
  reset() {
    this.#stream = null;
    this.#stepsLeftOut = 0;
  }

  /**
   * Every result, however unreliable.
   * @protected
   * @param {Samples} samples
   * @param {Timing} timing
   */
  recognize(samples, timing) {
    const axes = checkSamples(samples, timing);
    if (!axes) return [];
    const stream = (this.#stream ??= this.#begin(axes));
    const { c } = this.#runtime;
    stream.check(axes, timing);
    if (stream.changesRate(timing)) c.cut();
    const timeS = this.#timesOf(stream, samples, timing);

    const turns = this.sensorsOf(axes) === "accel+gyro";
    const results = [];
    for (let at = 0; at < samples.length; at++) {
      const row = samples[at];
      // Whole microseconds, rounded as Python does it, so that both resample alike.
      const timeUs = Math.floor((timeS[at] - stream.firstS) * 1e6 + 0.501);
      const ended = turns
        ? c.push(timeUs, row[0], row[1], row[2], row[3], row[4], row[5])
        : c.push(timeUs, row[0], row[1], row[2], 0, 0, 0);
      if (ended) results.push(new Result(this.#runtime, this.#model, turns ? 6 : 3));
    }
    return results;
  }

  /** @param {number} axes */
  #begin(axes) {
    const sensors = this.sensorsOf(axes);
    requireReadable(this.#model, sensors);
    this.#runtime.begin(sensors);
    this.#runtime.load(this.#model.toBytes());
    return new Stream(axes, sensors !== "linear");
  }

  /**
   * @param {Stream} stream
   * @param {Samples} samples
   * @param {Timing} timing
   */
  #timesOf(stream, samples, timing) {
    try {
      return stream.push(samples, timing);
    } catch (error) {
      this.reset();
      throw error;
    }
  }

  /**
   * What the stream holds, or would if it began with so many axes.
   * @protected
   * @param {number} axes
   * @returns {Sensors}
   */
  sensorsOf(axes) {
    if (this.#model.sensors === "linear") return "linear";
    return (this.#stream?.axes ?? axes) === 6 ? "accel+gyro" : "accel";
  }
}

/** @param {Model} model */
function requireModel(model) {
  if (model instanceof Model) return model;
  throw new InputError("This takes a Model. For bytes, await Model.load or Recognizer.load.");
}
