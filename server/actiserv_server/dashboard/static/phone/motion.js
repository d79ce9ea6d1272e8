// The phone's sensors, in the service's units: m/s² with Android's sign, and rad/s.

const SILENCE_MS = 3000;
const RADIANS = Math.PI / 180;

// WebKit passes on CoreMotion's sign, the opposite of the standard's. An iPad calls itself a Mac.
const IS_APPLE =
  /iPhone|iPad|iPod/.test(navigator.userAgent) ||
  (/Macintosh/.test(navigator.userAgent) && navigator.maxTouchPoints > 1);

/** Call it straight from a tap: iOS asks only then. */
export async function askPermission() {
  if (!isSecureContext) throw new Error("Motion sensors need an HTTPS link.");
  if (!window.DeviceMotionEvent) throw new Error("This browser has no motion sensors.");
  if ((await DeviceMotionEvent.requestPermission?.()) === "denied") {
    throw new Error("Motion access was refused. Close this tab, open it again and allow it.");
  }
}

/** Calls `onSample({t, a, g})`, and `onSilence()` if samples stop. Returns a function that ends it. */
export function listen(onSample, onSilence) {
  let lastS = -Infinity;
  let watchdog = setTimeout(onSilence, SILENCE_MS);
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

export const between = (samples, fromS, toS) => samples.filter(({ t }) => fromS <= t && t <= toS);

/** The API's `signal`. A gyroscope that answered only now and then is left out. */
export function signalOf(samples) {
  const turning = samples.filter(({ g }) => g);
  const hasGyro = turning.length > 0.9 * samples.length;
  const kept = hasGyro ? turning : samples;
  const rounded = (value) => Math.round(value * 1e4) / 1e4;
  return {
    time_s: kept.map(({ t }) => rounded(t - kept[0].t)),
    samples: kept.map(({ a, g }) => (hasGyro ? [...a, ...g] : a).map(rounded)),
  };
}

function sampleOf({ accelerationIncludingGravity: force, rotationRate: turn, timeStamp }) {
  const a = [force?.x, force?.y, force?.z];
  const g = [turn?.alpha, turn?.beta, turn?.gamma];
  if (!a.every(Number.isFinite)) return null;
  return {
    // Not `interval`, whose unit differs between browsers.
    t: timeStamp / 1000,
    a: IS_APPLE ? a.map((value) => -value) : a,
    g: g.every(Number.isFinite) ? g.map((degrees) => degrees * RADIANS) : null,
  };
}
