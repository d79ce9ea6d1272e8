// A hidden page gets no motion events. So in a pocket the screen stays on, and ignores touches.

import { askPermission } from "./motion.js";
import { fill, find } from "./page.js";

const guard = find("#guard", HTMLDialogElement);
const slider = find("#slider", HTMLInputElement);
let onUnlock = () => {};
/** @type {AudioContext} */
let audio;
let passedMiddle = false;

/** Before iOS 18.4, an installed page is granted its wake lock, and the screen sleeps anyway. */
function ignoresWakeLock() {
  const [, major, minor] = / OS (\d+)_(\d+)/.exec(navigator.userAgent) ?? [];
  const { standalone } = /** @type {{standalone?: boolean}} */ (navigator);
  return Boolean(standalone) && 100 * Number(major) + Number(minor) < 1804;
}

/**
 * Ask for the sensors and keep the screen on. Call it straight from a tap: iOS grants either only
 * then, so neither may wait for the other. `held` says whether the screen will stay on, and
 * `release()` lets it sleep again.
 */
export async function prepareSensing() {
  const request = async () => navigator.wakeLock?.request("screen").catch(() => null);
  let lock = request();
  // Browsers drop the lock whenever the page is hidden.
  const renew = () => document.hidden || (lock = request());
  document.addEventListener("visibilitychange", renew);
  const release = () => {
    document.removeEventListener("visibilitychange", renew);
    lock.then((granted) => granted?.release());
  };
  try {
    await askPermission();
  } catch (refusal) {
    release();
    throw refusal;
  }
  return { held: Boolean(await lock) && !ignoresWakeLock(), release };
}

/**
 * @param {string} action What the slider says.
 * @param {() => void} whenUnlocked
 */
export function lock(action, whenUnlocked) {
  onUnlock = whenUnlocked;
  fill({ "#guard-action": action });
  resetSlider();
  guard.showModal();
}

/**
 * @param {string} title
 * @param {string | number} figure
 * @param {string} hint
 */
export function display(title, figure, hint) {
  fill({ "#guard-title": title, "#guard-figure": String(figure), "#guard-hint": hint });
}

export const unlock = () => guard.close();

/** Call it straight from a tap: browsers start sound only then. */
export function prepareSound() {
  // Otherwise an iPhone's silent switch mutes it.
  const { audioSession } = /** @type {{audioSession?: {type: string}}} */ (navigator);
  if (audioSession) audioSession.type = "playback";
  (audio ??= new AudioContext()).resume();
}

/** @param {number[]} pitchesHz */
export function chime(...pitchesHz) {
  navigator.vibrate?.(pitchesHz.flatMap(() => [200, 80]));
  pitchesHz.forEach((frequency, index) => {
    const atS = audio.currentTime + 0.25 * index;
    const tone = new OscillatorNode(audio, { frequency });
    const volume = new GainNode(audio);
    volume.gain.setValueAtTime(0.8, atS).exponentialRampToValueAtTime(0.01, atS + 0.4);
    tone.connect(volume).connect(audio.destination);
    tone.start(atS);
    tone.stop(atS + 0.4);
  });
}

function resetSlider() {
  slider.value = "0";
  passedMiddle = false;
}

function giveUp() {
  unlock();
  onUnlock();
}

// A touch on the far end jumps there, so only a slide by way of the middle counts.
slider.addEventListener("input", () => {
  const position = slider.valueAsNumber;
  if (position >= 15 && position <= 65) passedMiddle = true;
  if (position >= 95 && passedMiddle) giveUp();
});
for (const type of ["pointerup", "touchend"]) {
  slider.addEventListener(type, () => setTimeout(resetSlider));
}
guard.addEventListener("cancel", (event) => event.preventDefault());
guard.addEventListener("keydown", (event) => event.key === "Escape" && giveUp());
