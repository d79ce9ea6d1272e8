// Samples as the service takes them, checked before they are stored.

import { toBase64, utf8 } from "../bytes.js";
import { checkSamples, requireUsable } from "../checks.js";
import { InputError } from "../errors.js";

/** @import { Samples, Timing } from "../checks.js" */

// About 5 MB a request, which a slow network and most proxies can still carry.
const SAMPLES_PER_PART = 150_000;
const LONGEST_NOTE = 2000;
const HEADER_BYTES = 20;
const FAR_PAST_SATURATION = 1e9;

/**
 * One signal, or several of equal length where the recording is long.
 * @param {Samples} samples
 * @param {Timing} timing
 * @param {boolean} gravity
 */
export function packedParts(samples, timing, gravity) {
  checkSamples(samples, timing);
  const { rateHz = 0, timeS } = timing;
  const times = timeS ? Array.from(timeS) : samples.map((_, at) => at / rateHz);
  requireUsable(samples, times, gravity);
  const count = Math.ceil(samples.length / SAMPLES_PER_PART);
  return Array.from({ length: count }, (_, part) => {
    const edges = [part, part + 1].map((edge) => Math.floor((edge * samples.length) / count));
    return packed(samples.slice(...edges), rateHz || times.slice(...edges), gravity);
  });
}

/**
 * The API's `signal`, in the form `ASG1`.
 * @param {Samples} samples
 * @param {number | number[]} timing The rate in Hz, or each sample's time in seconds.
 * @param {boolean} gravity
 */
export function packed(samples, timing, gravity) {
  const [rateHz, timeS] = typeof timing === "number" ? [timing, []] : [0, timing];
  const axes = samples[0].length;
  const samplesAt = HEADER_BYTES + 8 * timeS.length;
  const bytes = new Uint8Array(samplesAt + 4 * axes * samples.length);
  const view = new DataView(bytes.buffer);
  bytes.set([...utf8("ASG1"), axes, Number(gravity)]);
  view.setUint32(8, samples.length, true);
  view.setFloat64(12, rateHz, true);
  timeS.forEach((time, at) => view.setFloat64(HEADER_BYTES + 8 * at, time - timeS[0], true));
  samples.forEach((row, at) => {
    for (let axis = 0; axis < axes; axis++) {
      const value = Math.min(Math.max(row[axis], -FAR_PAST_SATURATION), FAR_PAST_SATURATION);
      view.setFloat32(samplesAt + 4 * (at * axes + axis), value, true);
    }
  });
  return { packed: toBase64(bytes) };
}

/** @param {string} id It becomes a part of a file's name and of a path. */
export function checkedId(id) {
  if (typeof id === "string" && /^[\w-]{1,60}$/.test(id)) return id;
  throw new InputError(`"${id}" is no id. Use 1 to 60 letters, digits, - and _.`);
}

/** @param {string} note */
export function checkedNote(note) {
  if (typeof note !== "string" || [...note].length > LONGEST_NOTE || note.includes("\0")) {
    throw new InputError(`A note is text of at most ${LONGEST_NOTE} characters. Shorten it.`);
  }
  // Half an emoji, cut by a length limit, is not text that the service can store.
  return new TextDecoder().decode(utf8(note));
}
