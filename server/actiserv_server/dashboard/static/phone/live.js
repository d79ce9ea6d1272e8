// The Live view. The SDK recognises on the phone, so this sends nothing by itself.

import { client } from "./device.js";
import { memory } from "./memory.js";
import { hasGyroscope, listen, rowsOf } from "./motion.js";
import { fill, find, inWords, on, say, styled } from "./page.js";
import * as pocket from "./pocket.js";
import { colourOf, refresh, standing } from "./standing.js";
import * as stretches from "./stretches.js";
import { trace } from "./trace.js";
import { counted, named } from "./words.js";

/** @import { Sample } from "./motion.js" */
/** @import { Recognizer, Result } from "./sdk.js" */

// A gyroscope can take a moment longer to start than the accelerometer.
const SETTLING_S = 1;

/** @type {(() => void) | null} */
let stop = null;
/** @type {Session | null} */
let session = null;
let steps = 0;

export const isWatching = () => stop !== null;

const sharing = () => `${memory().shareTimeline} ${memory().shareWear}`;

/** One stream of samples. It finds out which sensors answer, and then gets their recogniser. */
class Session {
  /** @type {Sample[]} */
  #waiting = [];
  /** @type {Recognizer | null} */
  #recognizer = null;
  /** @type {boolean | null} */
  #withRotation = null;
  sharing = sharing();

  /** @param {Sample} sample */
  async add(sample) {
    this.#waiting.push(sample);
    if (this.#withRotation === null && sample.t - this.#waiting[0].t >= SETTLING_S) {
      this.#withRotation = hasGyroscope(this.#waiting.slice(this.#waiting.length / 2));
      this.#recognizer = await recognizerFor(this.#withRotation ? "accel+gyro" : "accel");
    }
    if (!this.#recognizer || session !== this) return;
    const { samples, timeS } = rowsOf(this.#waiting.splice(0), Boolean(this.#withRotation));
    this.#recognizer.push(samples, { timeS }).forEach(drawResult);
  }
}

/** @param {"accel+gyro" | "accel"} sensors */
async function recognizerFor(sensors) {
  const { shareTimeline, shareWear } = memory();
  standing.collectsWear = Boolean(shareWear);
  if (sensors === "accel" && client().release?.model.sensors === "accel+gyro") {
    // The starter runs until the service has a model for this phone. Offline, the next start asks.
    const told = client().request("PATCH", "/v1/me", { sensors });
    told.then(refresh, () => {});
  }
  return client().recognizer({ sensors, shareTimeline, shareWear });
}

/** @param {Result} result */
function drawResult(result) {
  const { activity, reliability, unknown } = result;
  const sure = unknown
    ? "but unlike anything it knows"
    : `${Math.round(100 * reliability)}% reliable`;
  steps += result.steps;
  fill({ "#steps": steps ? `${counted(steps)} steps` : "" });
  draw(named(activity), sure, reliability, unknown ? null : activity);
  stretches.note(result);
}

/**
 * @param {string} answer
 * @param {string} detail
 * @param {number} [share]
 * @param {string | null} [activity]
 */
function draw(answer, detail, share = 0, activity = null) {
  fill({ "#answer": answer, "#reliability": detail });
  styled(find("#now"), { colour: colourOf(activity), share: 100 * share });
  pocket.display("Live", answer, detail);
}

async function startWatching() {
  const awake = await pocket.prepareSensing();
  /** @param {Sample} sample */
  const follow = (sample) => {
    trace(sample);
    session?.add(sample).catch((error) => {
      stopWatching();
      say(inWords(error), "bad");
    });
  };
  const stopListening = listen(follow, () => draw("No motion", "Are the sensors allowed?"));
  stop = () => {
    stopListening();
    awake.release();
  };
  [session, steps] = [new Session(), 0];
  if (awake.held) say("");
  else say("Keep the screen from locking: lengthen its timeout in Settings.", "warn");
  fill({ "#steps": "" });
  draw("Listening…", "Move as you usually would.");
  drawButtons();
}

export function stopWatching() {
  if (!stop) return;
  stop();
  stop = session = null;
  standing.collectsWear = false;
  pocket.unlock();
  trace(null);
  draw("Ready", "Start, and move about.");
  drawButtons();
  refresh();
}

/** Begin another stream, with what the wearer now chooses to share. */
export function restart() {
  session &&= new Session();
}

function drawButtons() {
  fill({ "#watch": stop ? "Stop" : "Start" });
  find("#watch").classList.toggle("primary", !stop);
  find("#pocket", HTMLButtonElement).disabled = !stop;
  document.body.classList.toggle("watching", isWatching());
}

on(find("#watch"), "click", () => (stop ? stopWatching() : startWatching()));
on(find("#pocket"), "click", () => pocket.lock("Slide to unlock", () => {}));

// A hidden page may never run again, and its clock may stop while the phone sleeps.
document.addEventListener("visibilitychange", () => {
  if (!stop) return;
  restart();
  client()
    .flush()
    .catch((error) => say(inWords(error), "bad"));
});
// Another tab has changed what is shared.
addEventListener("storage", () => session?.sharing !== sharing() && restart());
