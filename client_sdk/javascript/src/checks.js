// What samples must be before they are recognised or stored. The rules are the Python SDK's.

import { InputError } from "./errors.js";
import { LONGEST_GAP_S, RATE_HZ, WINDOW_S } from "./grid.js";

/**
 * Rows of ax, ay, az in m/s² (flat, face up: az = +9.81), and perhaps gx, gy, gz in rad/s.
 * @typedef {readonly ArrayLike<number>[]} Samples
 *
 * @typedef {object} Timing Give one of the two.
 * @property {number} [rateHz] For even sampling, from 10 Hz up.
 * @property {ArrayLike<number>} [timeS] Each sample's time, in seconds from any origin.
 */

const SLOWEST_HZ = 10;
const FASTEST_HZ = 20_000;
// A sensor set to 10 Hz often delivers a little less.
const RATE_TOLERANCE = 0.95;
const JUDGED_SAMPLES = 512;
const LONGEST_NAME = 60;

/** @type {(code: string, message: string) => InputError} */
const refusal = (code, message) => new InputError(message, { code });

/** @param {number} value */
const brief = (value) => Number(value.toPrecision(3));

/**
 * Check the shape, the values and the times.
 * @param {Samples} samples
 * @param {Timing} [timing]
 * @returns {number} How many axes there are; 0 if there is no sample.
 */
export function checkSamples(samples, { rateHz, timeS } = {}) {
  const axes = axesOf(samples);
  if (timeS !== undefined && rateHz === undefined) requireRisingTimes(timeS, samples.length);
  else if (typeof rateHz === "number" && timeS === undefined) requireUsableRate(rateHz);
  else throw refusal("bad_time", "Give either { rateHz } as a number or { timeS }, and not both.");
  return axes;
}

/** @param {Samples} samples */
function axesOf(samples) {
  const wrongShape = () =>
    refusal(
      "wrong_shape",
      "The samples must be an array of rows, all of 3 or all of 6 numbers, with acceleration " +
        "first. One sample is [[ax, ay, az]].",
    );
  if (!Array.isArray(samples)) throw wrongShape();
  if (!samples.length) return 0;
  const axes = samples[0]?.length;
  if (axes !== 3 && axes !== 6) throw wrongShape();
  for (const row of samples) {
    if (row?.length !== axes) throw wrongShape();
    for (let axis = 0; axis < axes; axis++) {
      if (!Number.isFinite(row[axis])) throw notFinite("samples", row[axis]);
    }
  }
  return axes;
}

/** @type {(name: string, value: unknown) => InputError} */
const notFinite = (name, value) =>
  refusal(
    "not_finite",
    `The ${name} hold ${typeof value === "string" ? `the text "${value}"` : value}, which is no ` +
      "finite number. Leave those rows out, and pass timeS.",
  );

/**
 * @param {ArrayLike<number>} timeS
 * @param {number} count
 */
function requireRisingTimes(timeS, count) {
  if (timeS?.length !== count) {
    throw refusal(
      "wrong_shape",
      `timeS must be an array with a time for each of ${count} samples.`,
    );
  }
  for (let at = 0; at < count; at++) {
    if (!Number.isFinite(timeS[at])) throw notFinite("times", timeS[at]);
    if (at && timeS[at] < timeS[at - 1]) {
      throw refusal("bad_time", "timeS goes backwards. Sort the samples by time.");
    }
  }
}

/** @param {number} rateHz */
export function requireUsableRate(rateHz) {
  if (rateHz >= SLOWEST_HZ * RATE_TOLERANCE && rateHz <= FASTEST_HZ) return;
  const found = `The signal is sampled at ${brief(rateHz)} Hz`;
  if (rateHz > FASTEST_HZ) {
    const remedy = "Check that times are in seconds.";
    throw refusal("too_fast", `${found}; the limit is ${FASTEST_HZ} Hz. ${remedy}`);
  }
  const remedy = "Raise the sensor's rate, and check that times are in seconds.";
  throw refusal("too_slow", `${found}; recognition needs ${SLOWEST_HZ} Hz or more. ${remedy}`);
}

/** @param {readonly number[]} timeS */
export const stepsOf = (timeS) => timeS.slice(1).map((time, before) => time - timeS[before]);

/**
 * Leaving out gaps; 0 where there is no step to measure.
 * @param {readonly number[]} timeS
 */
export function meanRateHz(timeS) {
  const stepsS = stepsOf(timeS).filter((stepS) => stepS <= LONGEST_GAP_S);
  return stepsS.length && stepsS.length / stepsS.reduce((sum, stepS) => sum + stepS);
}

/** @param {number[]} values */
export const median = (values) => Float64Array.from(values).sort()[values.length >> 1];

/**
 * Refuse a recording that is too slow, shorter than a window, or in the wrong units.
 * @param {Samples} samples
 * @param {readonly number[]} timeS
 * @param {boolean} gravity
 */
export function requireUsable(samples, timeS, gravity) {
  if (timeS.length > 1) requireUsableRate(meanRateHz(timeS));
  let [stretchS, longestS] = [0, 0];
  for (const stepS of stepsOf(timeS)) {
    stretchS = stepS > LONGEST_GAP_S ? 0 : stretchS + stepS;
    longestS = Math.max(longestS, stretchS);
  }
  if (longestS < WINDOW_S - 1 / RATE_HZ - 5e-7) {
    throw refusal(
      "too_short",
      `The recording has ${longestS.toFixed(2)} s without a gap; one window needs ${WINDOW_S} s. ` +
        "Record for longer.",
    );
  }
  requirePlausibleUnits(samples, gravity);
}

/**
 * Refuse a few seconds or more that cannot be a body's motion in m/s² and rad/s.
 * @param {Samples} samples
 * @param {boolean} gravity
 */
export function requirePlausibleUnits(samples, gravity) {
  const stride = Math.floor(samples.length / JUDGED_SAMPLES) + 1;
  const rows = samples.filter((_, at) => at % stride === 0).map((row) => Array.from(row));
  const accelerationMs2 = median(rows.map((row) => Math.hypot(...row.slice(0, 3))));
  if (accelerationMs2 < (gravity ? 3 : 0) || accelerationMs2 > 60) {
    throw refusal(
      "implausible_units",
      `The signal has a median acceleration of ${brief(accelerationMs2)}, where gravity alone is ` +
        "9.81 m/s². Convert it to m/s²; if gravity was removed, use the linear profile.",
    );
  }
  const sums = [0, 1, 2].map((axis) => rows.reduce((sum, row) => sum + row[axis], 0));
  const steadyMs2 = Math.hypot(...sums) / rows.length;
  if (!gravity && steadyMs2 > 7) {
    throw refusal(
      "wrong_sensors",
      `The signal has a steady acceleration of ${brief(steadyMs2)} m/s², which is gravity, and ` +
        "the linear profile expects none. Use the accel profile.",
    );
  }
  const rotationRadS = median(rows.map((row) => Math.hypot(...row.slice(3))));
  if (rotationRadS > 20) {
    throw refusal(
      "implausible_units",
      `The signal has a median rotation of ${brief(rotationRadS)}, which looks like degrees a ` +
        "second. Convert it to rad/s.",
    );
  }
}

/**
 * The one spelling of an activity: `Walking ` and `walking` are the same.
 * @param {string} text
 */
export function activityName(text) {
  const spelt = typeof text === "string" ? text : "";
  const name = spelt.normalize("NFC").replace(/\s+/g, " ").trim().toLowerCase();
  if (name && [...name].length <= LONGEST_NAME && !/[\p{Cc}\p{Cs}]/u.test(name)) return name;
  throw refusal(
    "bad_name",
    `"${String(text).slice(0, LONGEST_NAME + 1)}" is no name for an activity; ` +
      `use 1 to ${LONGEST_NAME} printable characters.`,
  );
}
