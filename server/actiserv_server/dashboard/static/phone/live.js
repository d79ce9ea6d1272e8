// Live recognition. The service classifies; this only sends it the last few seconds.

import { call, Refused } from "./api.js";
import * as feedback from "./feedback.js";
import { between, listen, signalOf } from "./motion.js";
import { byId, on, say } from "./page.js";
import * as pocket from "./pocket.js";
import { colourOf, refresh } from "./standing.js";

const WINDOW_S = 2.56;
const HOP_S = 1.28;
const PAST_HOPS = 6;
// The resampler's filter holds back the last few samples.
const SLACK_S = 0.4;
const PATIENCE_MS = 5000;

let stop = null;

function draw(answer, detail = "", share = 0, colour = null) {
  if (byId("answer").textContent !== answer) byId("answer").textContent = answer;
  byId("reliability").textContent = detail;
  byId("ring").style.setProperty("stroke-dasharray", `${100 * share} 100`);
  byId("ring").style.setProperty("stroke", colour);
  pocket.display("Live", answer, detail);
}

async function recognise(samples) {
  const endS = samples.at(-1).t - SLACK_S;
  // Windows count from the first sample sent, so start a whole number of hops before the last.
  const hops = Math.min(Math.floor((endS - samples[0].t - WINDOW_S) / HOP_S), PAST_HOPS);
  const recent = between(samples, endS - WINDOW_S - hops * HOP_S, Infinity);
  const signal = signalOf(recent);
  try {
    const { model, windows } = await call("POST", "/phone/recognitions", { signal }, PATIENCE_MS);
    const last = windows.at(-1);
    if (!last || !stop) return;
    const { activity, reliability, unknown } = last;
    const sure = `${Math.round(100 * reliability)}% reliable`;
    draw(activity, unknown ? "but unlike anything it knows" : sure, reliability, colourOf(activity));
    const startS = recent[0].t + last.start_s;
    feedback.note(activity, model, between(recent, startS, Infinity));
  } catch (error) {
    if (error.code === "wrong_sensors") {
      const sensors = signal.samples[0].length === 6 ? "accel+gyro" : "accel";
      await call("PATCH", "/me", { sensors }).then(refresh, () => {});
    } else if (error instanceof Refused) {
      stopWatching();
      say(error.message, "bad");
    } else if (stop) draw("No connection", "Trying again…");
  }
}

async function startWatching() {
  const awake = await pocket.prepareSensing();
  let samples = [];
  let askedS = -Infinity;
  let asking = false;
  const follow = async (sample) => {
    samples.push(sample);
    const enough = sample.t - samples[0].t > WINDOW_S + SLACK_S;
    if (asking || !enough || sample.t - askedS < HOP_S) return;
    [asking, askedS] = [true, sample.t];
    samples = between(samples, sample.t - 2 * WINDOW_S - PAST_HOPS * HOP_S, Infinity);
    if (sample.t - samples[0].t > WINDOW_S + SLACK_S) await recognise(samples);
    asking = false;
  };
  const stopListening = listen(follow, () => draw("No motion data", "Are the sensors allowed?"));
  stop = () => {
    stopListening();
    awake.release();
  };
  say("");
  draw("Listening…");
  drawButtons();
}

export function stopWatching() {
  if (!stop) return;
  stop();
  stop = null;
  pocket.unlock();
  draw("Not running");
  drawButtons();
}

function drawButtons() {
  byId("watch").textContent = stop ? "Stop" : "Start";
  byId("pocket").disabled = !stop;
}

on(byId("watch"), "click", () => (stop ? stopWatching() : startWatching()));
on(byId("pocket"), "click", () => pocket.lock("Slide to unlock", () => {}));
