// One recording, from the countdown to the outbox. The samples' own clock times it.

import { between, listen, signalOf } from "./motion.js";
import * as outbox from "./outbox.js";
import * as pocket from "./pocket.js";

const EDGE_S = 2;
const TAKING_OUT_S = 5;
const SHORTEST_S = 3;
const SAVE_EVERY_S = 2;

/** Resolves to the seconds that were kept. */
export async function record(activity, lengthS, countdownS) {
  pocket.prepareSound();
  const awake = await pocket.prepareSensing();
  const hint = awake.held ? "Leave the screen on." : "Keep the screen from locking.";
  try {
    const take = () => capture({ activity, lengthS, countdownS, hint });
    return await (navigator.locks?.request("recording", take) ?? take());
  } finally {
    awake.release();
    pocket.unlock();
  }
}

async function capture({ activity, lengthS, countdownS, hint }) {
  const id = outbox.newId();
  const samples = [];
  let startS, finish;
  let savedS = -Infinity;

  // Both ends are cut off: putting the phone away, and taking it out.
  const save = async (tailS, draft) => {
    const kept = between(samples, startS + EDGE_S, samples.at(-1)?.t - tailS);
    const seconds = kept.length ? kept.at(-1).t - kept[0].t : 0;
    if (seconds < SHORTEST_S) return 0;
    const body = { labels: [{ activity }], signal: signalOf(kept), add_activities: true };
    await outbox.keep({ id, kind: "recordings", body, activity, seconds, draft });
    return seconds;
  };

  const follow = (sample) => {
    startS ??= sample.t + countdownS;
    const elapsedS = sample.t - startS;
    const leftS = lengthS + 2 * EDGE_S - elapsedS;
    if (elapsedS < 0) {
      return pocket.display("Put the phone away", Math.ceil(-elapsedS), `Start ${activity}. ${hint}`);
    }
    if (samples.push(sample) === 1) pocket.chime(660);
    pocket.display(activity, Math.ceil(leftS), "A chime tells you when it is over.");
    if (leftS <= 0) finish(EDGE_S);
    else if (sample.t - savedS >= SAVE_EVERY_S) {
      savedS = sample.t;
      // If the phone is full, the last save says so.
      save(TAKING_OUT_S, true).catch(() => {});
    }
  };

  const tailS = await new Promise((resolve) => {
    const cutShort = () => finish(TAKING_OUT_S);
    const stopListening = listen(follow, cutShort);
    document.addEventListener("visibilitychange", cutShort);
    finish = (seconds) => {
      stopListening();
      document.removeEventListener("visibilitychange", cutShort);
      resolve(seconds);
    };
    pocket.display("Put the phone away", countdownS, hint);
    pocket.lock("Slide to stop", cutShort);
  });
  if (startS === undefined) {
    throw new Error("No motion data arrived. Use a phone, and allow this page its motion sensors.");
  }
  if (samples.length) pocket.chime(660, 880, 1320);
  return save(tailS, false);
}
