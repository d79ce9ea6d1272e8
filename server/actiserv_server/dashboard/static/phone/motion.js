// The phone's sensors, in the service's units: m/s² with Android's sign, and rad/s.

/** @typedef {{t: number, a: number[], g: number[] | null}} Sample */

const SILENCE_MS = 3000;
const RADIANS = Math.PI / 180;

// WebKit passes on CoreMotion's sign, the opposite of the standard's. An iPad calls itself a Mac.
export const IS_APPLE =
  /iPhone|iPad|iPod/.test(navigator.userAgent) ||
  (/Macintosh/.test(navigator.userAgent) && navigator.maxTouchPoints > 1);

/** Call it straight from a tap: iOS asks only then. */
export async function askPermission() {
  if (!isSecureContext) throw new Error("Motion sensors need an HTTPS link.");
  if (!window.DeviceMotionEvent) throw new Error("This browser has no motion sensors.");
  const events = /** @type {{requestPermission?: () => Promise<string>}} */ (DeviceMotionEvent);
  if ((await events.requestPermission?.()) === "denied") {
    throw new Error("Motion access was refused. Close this tab, open it again and allow it.");
  }
}

/**
 * @param {(sample: Sample) => void} onSample
 * @param {() => void} onSilence Called if samples stop.
 * @returns {() => void} What ends it.
 */
export function listen(onSample, onSilence) {
  let lastS = -Infinity;
  let watchdog = setTimeout(onSilence, SILENCE_MS);
  /** @param {DeviceMotionEvent} event */
  const handle = (event) => {
    const sample = sampleOf(event);
    if (!sample || sample.t <= lastS) return;
    lastS = sample.t;
    clearTimeout(watchdog);
    watchdog = setTimeout(onSilence, SILENCE_MS);
    onSample(sample);
  };
  addEventListener("devicemotion", handle);
  return () => {
    clearTimeout(watchdog);
    removeEventListener("devicemotion", handle);
  };
}

/**
 * A gyroscope that answers only now and then is left out.
 * @param {Sample[]} samples
 */
export const hasGyroscope = (samples) => samples.filter(({ g }) => g).length > 0.9 * samples.length;

/**
 * Samples as the SDK takes them.
 * @param {Sample[]} samples
 * @param {boolean} withRotation
 */
export function rowsOf(samples, withRotation) {
  const kept = withRotation ? samples.filter(({ g }) => g) : samples;
  return {
    samples: kept.map(({ a, g }) => (withRotation && g ? [...a, ...g] : a)),
    timeS: kept.map(({ t }) => t),
  };
}

/**
 * @param {DeviceMotionEvent} event
 * @returns {Sample | null}
 */
function sampleOf({ accelerationIncludingGravity: force, rotationRate: turn, timeStamp }) {
  const a = scaled([force?.x, force?.y, force?.z], IS_APPLE ? -1 : 1);
  const g = scaled([turn?.alpha, turn?.beta, turn?.gamma], RADIANS);
  // Not `interval`, whose unit differs between browsers.
  return a && { t: timeStamp / 1000, a, g };
}

/**
 * @param {(number | null | undefined)[]} values
 * @param {number} factor
 */
const scaled = (values, factor) =>
  values.every(Number.isFinite) ? values.map((value) => Number(value) * factor) : null;
