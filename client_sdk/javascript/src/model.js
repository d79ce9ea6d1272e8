// A module set, with or without a mask: what a `.model` file holds.

import { joined } from "./bytes.js";
import { InputError, ModelError } from "./errors.js";
import { platform } from "./platform.js";
import { compile, PROFILES, Runtime } from "./runtime.js";
import { sha256 } from "./sha256.js";

/**
 * What a sample holds. `linear` is three axes without gravity.
 * @typedef {"accel+gyro" | "accel" | "linear"} Sensors
 * @typedef {ArrayBuffer | ArrayBufferView} Bytes
 */

const SET_LENGTH_AT = 8;
const NAME_LETTERS = 12;

const STARTERS = {
  // Written out, because that is how a bundler finds a file.
  "accel+gyro": () => new URL("../starters/accel+gyro.model", import.meta.url),
  accel: () => new URL("../starters/accel.model", import.meta.url),
  linear: () => new URL("../starters/linear.model", import.meta.url),
};

const MEANINGS = {
  "accel+gyro": "acceleration with gravity, and rotation",
  accel: "acceleration with gravity, and no rotation",
  linear: "acceleration without gravity",
};

/** An immutable, verified model. Get one from `load` or `starter`. */
export class Model {
  #bytes;

  /**
   * @private
   * @param {Uint8Array} bytes
   */
  constructor(bytes) {
    const { sensors, activities, contexts } = new Runtime().describe(bytes);
    this.#bytes = bytes;
    /** The start of the file's SHA-256. @readonly */
    this.name = sha256(bytes).slice(0, NAME_LETTERS);
    /** @readonly */
    this.sensors = sensors;
    /** @readonly */
    this.activities = Object.freeze(activities);
    /** The context of each activity. @readonly */
    this.contexts = Object.freeze(contexts);
    Object.freeze(this);
  }

  /** @param {Bytes} bytes The content of a `.model` file. */
  static async load(bytes) {
    const copy = copyOf(bytes);
    await compile();
    return new Model(copy);
  }

  /**
   * The model that ships in the package.
   * @param {Sensors} [sensors]
   */
  static async starter(sensors = "accel+gyro") {
    const url = STARTERS[profileNamed(sensors)]();
    const bytes = await platform.read(url).catch((cause) => {
      throw new ModelError(`Cannot read ${url}: ${cause}.`, { code: "missing_model", cause });
    });
    return Model.load(bytes);
  }

  toBytes() {
    return this.#bytes.slice();
  }

  /**
   * The same set under another mask, or under none.
   * @param {Bytes | null} mask
   */
  withMask(mask) {
    const length = new DataView(this.#bytes.buffer).getUint32(SET_LENGTH_AT, true);
    const set = this.#bytes.slice(0, length);
    return new Model(mask ? joined([set, copyOf(mask)]) : set);
  }
}

/** @param {Sensors} name */
export function profileNamed(name) {
  if (PROFILES.includes(name)) return name;
  throw new InputError(
    `There is no sensor profile called "${name}". Choose from ${PROFILES.join(", ")}.`,
    { code: "unknown_sensors" },
  );
}

/** @type {(model: Model, sensors: Sensors) => boolean} */
export const canRead = (model, sensors) =>
  model.sensors === sensors || (model.sensors === "accel" && sensors === "accel+gyro");

/**
 * Refuse data that lacks what the model reads, or has gravity where it expects none.
 * @param {Model} model
 * @param {Sensors} sensors
 */
export function requireReadable(model, sensors) {
  if (canRead(model, sensors)) return;
  throw new InputError(
    `The model reads ${MEANINGS[model.sensors]}, but the data is ${MEANINGS[sensors]}. ` +
      `Use a model for the sensor profile ${sensors}.`,
    { code: "wrong_sensors" },
  );
}

/** @param {Bytes} bytes */
function copyOf(bytes) {
  if (ArrayBuffer.isView(bytes)) {
    return new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.byteLength).slice();
  }
  if (bytes instanceof ArrayBuffer) return new Uint8Array(bytes.slice(0));
  throw new InputError(
    "A model is loaded from its bytes. Read the file first, with readFile or fetch.",
  );
}
