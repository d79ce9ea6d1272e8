// One recording, from the countdown to the outbox. The samples' own clock times it.

import * as drafts from "./drafts.js";
import { hasGyroscope, listen, rowsOf } from "./motion.js";
import * as pocket from "./pocket.js";
import { named, OTHER } from "./words.js";

/** @import { Sample } from "./motion.js" */

const EDGE_S = 2;
const TAKING_OUT_S = 5;
const SHORTEST_S = 3;
const SAVE_EVERY_S = 2;

/**
 * @param {string} activity
 * @param {number} lengthS
 * @param {number} countdownS
 * @returns {Promise<number>} The seconds that were kept.
 */
export async function record(activity, lengthS, countdownS) {
  pocket.prepareSound();
  const awake = await pocket.prepareSensing();
  const start = activity === OTHER ? "Do anything that is not listed." : `Start ${activity}.`;
  const hint = `${start} ${awake.held ? "Leave the screen on." : "Keep the screen from locking."}`;
  try {
    return await drafts.whileRecording(() => capture({ activity, lengthS, countdownS, hint }));
  } finally {
    awake.release();
    pocket.unlock();
  }
}

/** @param {{activity: string, lengthS: number, countdownS: number, hint: string}} plan */
async function capture({ activity, lengthS, countdownS, hint }) {
  const id = crypto.randomUUID();
  /** @type {Sample[]} */
  const samples = [];
  let [startS, savedS] = [NaN, -Infinity];

  /** @param {number} tailS Both ends are cut off: putting the phone away, and taking it out. */
  const draftOf = (tailS) => {
    const endS = (samples.at(-1)?.t ?? 0) - tailS;
    const kept = samples.filter(({ t }) => startS + EDGE_S <= t && t <= endS);
    const draft = { id, activity, ...rowsOf(kept, hasGyroscope(kept)) };
    return drafts.lengthS(draft) >= SHORTEST_S ? draft : null;
  };

  /** @type {number} */
  const tailS = await new Promise((resolve) => {
    /** @param {number} seconds */
    const finish = (seconds) => {
      stopListening();
      document.removeEventListener("visibilitychange", cutShort);
      resolve(seconds);
    };
    const cutShort = () => finish(TAKING_OUT_S);
    const stopListening = listen((sample) => {
      if (Number.isNaN(startS)) startS = sample.t + countdownS;
      const elapsedS = sample.t - startS;
      const leftS = lengthS + 2 * EDGE_S - elapsedS;
      if (elapsedS < 0) return pocket.display("Put the phone away", Math.ceil(-elapsedS), hint);
      if (samples.push(sample) === 1) pocket.chime(660);
      pocket.display(named(activity), Math.ceil(leftS), "A chime tells you when it is over.");
      if (leftS <= 0) finish(EDGE_S);
      else if (sample.t - savedS >= SAVE_EVERY_S) {
        savedS = sample.t;
        const draft = draftOf(TAKING_OUT_S);
        if (draft) drafts.save(draft);
      }
    }, cutShort);
    document.addEventListener("visibilitychange", cutShort);
    pocket.display("Put the phone away", countdownS, hint);
    pocket.lock("Slide to stop", cutShort);
  });
  if (Number.isNaN(startS)) {
    throw new Error("No motion data arrived. Use a phone, and allow this page its motion sensors.");
  }
  if (samples.length) pocket.chime(660, 880, 1320);
  const draft = draftOf(tailS);
  if (!draft) return 0;
  drafts.save(draft);
  await drafts.saved();
  await drafts.finish(draft);
  return drafts.lengthS(draft);
}
