// The C runtime, compiled to WebAssembly with ../wasm/binding.c.

import { ModelError } from "./errors.js";
import { WINDOW } from "./grid.js";
import { platform } from "./platform.js";

/** @import { Sensors } from "./model.js" */

/**
 * @typedef {object} Exports
 * @property {{buffer: ArrayBuffer}} memory
 * @property {(sensors: number) => void} begin
 * @property {(length: number) => number} room
 * @property {(length: number) => number} load
 * @property {() => number} modelSensors
 * @property {() => number} activityCount
 * @property {(activity: number, ofContext: boolean) => number} nameOf
 * @property {(timeUs: number, ...sample: number[]) => number} push
 * @property {() => void} cut
 * @property {() => number} startUs
 * @property {() => number} activity
 * @property {() => number} windowActivity
 * @property {() => number} reliability
 * @property {() => number} unknown
 * @property {() => number} steps
 * @property {() => number} lastWindow
 */

/**
 * In the order of `actiserv_sensors`.
 * @type {readonly Sensors[]}
 */
export const PROFILES = ["accel+gyro", "accel", "linear"];

/** The latest that the runtime reads, as `ACTISERV_MODEL_FORMAT`. */
export const MODEL_FORMAT = 2;

const WRONG_SENSORS = 4;
/** @type {Record<number, [code: string, message: string]>} */
const REFUSALS = {
  1: ["damaged_model", "This is not an ActiServ model, or it is damaged. Download it again."],
  2: ["unsupported_model", "The model has a later format than this SDK reads. Upgrade actiserv."],
  3: ["unknown_family", "JavaScript runs only the model family `rules`. Use the Python SDK."],
  5: ["wrong_mask", "The mask was made for another module set. Download the whole model."],
};

/** @type {WebAssembly.Module} */
let compiled;
/** @type {Promise<void> | null} */
let compiling = null;

/** Call it before making a Runtime. After a failure, as when offline, it tries again. */
export function compile() {
  return (compiling ??= (async () => {
    try {
      const bytes = await platform.read(new URL("./actiserv.wasm", import.meta.url));
      compiled = await WebAssembly.compile(bytes);
    } catch (cause) {
      compiling = null;
      throw new ModelError(
        `Cannot start actiserv.wasm: ${cause}. It must be served beside the SDK's scripts, to a ` +
          "current browser, and a page's policy needs 'wasm-unsafe-eval'.",
        { code: "no_runtime", cause },
      );
    }
  })());
}

/** An instance with its own memory, which is collected with it. */
export class Runtime {
  c = /** @type {Exports} */ (/** @type {unknown} */ (new WebAssembly.Instance(compiled).exports));

  /**
   * Start a stream, for which a model must then be loaded.
   * @param {Sensors} sensors
   */
  begin(sensors) {
    this.c.begin(PROFILES.indexOf(sensors));
  }

  /**
   * It overwrites the model in use, so a stream must be given only a model that it can take.
   * @param {Uint8Array} bytes
   * @returns {boolean} False if the model reads other sensors.
   */
  load(bytes) {
    const at = this.c.room(bytes.length);
    new Uint8Array(this.c.memory.buffer).set(bytes, at);
    const status = this.c.load(bytes.length);
    if (!status || status === WRONG_SENSORS) return !status;
    const [code, message] = REFUSALS[status];
    throw new ModelError(message, { code });
  }

  /**
   * Check a model, and say what it reads and answers.
   * @param {Uint8Array} bytes
   */
  describe(bytes) {
    this.begin("accel+gyro");
    if (!this.load(bytes)) {
      this.begin("linear");
      this.load(bytes);
    }
    const numbers = [...Array(this.c.activityCount()).keys()];
    return {
      sensors: PROFILES[this.c.modelSensors()],
      activities: numbers.map((number) => this.#text(this.c.nameOf(number, false))),
      contexts: numbers.map((number) => this.#text(this.c.nameOf(number, true))),
    };
  }

  /**
   * A copy of the last result's counts.
   * @param {number} axes
   */
  lastWindow(axes) {
    return new Int16Array(this.c.memory.buffer, this.c.lastWindow(), WINDOW * axes).slice();
  }

  /** @param {number} name The address of an `actiserv_name`. */
  #text(name) {
    const { buffer } = this.c.memory;
    const [at, length] = new Uint32Array(buffer, name, 2);
    return new TextDecoder("utf-8", { ignoreBOM: true }).decode(new Uint8Array(buffer, at, length));
  }
}
