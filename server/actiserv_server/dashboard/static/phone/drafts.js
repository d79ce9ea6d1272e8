// A recording is saved as it goes, so that one which a reload cuts short is sent as it stands.

import { client } from "./device.js";
import { memory, remember } from "./memory.js";
import { IndexedStore, InputError } from "./sdk.js";
import { takeOverUnsent } from "./takeover.js";

/** @typedef {{id: string, activity: string, samples: number[][], timeS: number[]}} Draft */

const LOCK = "recording";

const store = new IndexedStore("actiserv-drafts");
let saving = Promise.resolve();

/** @param {Draft} draft */
const keyOf = ({ id }) => `${client().wearer}/${id}`;

/** @param {Draft} draft */
export const lengthS = ({ timeS }) => (timeS.at(-1) ?? 0) - (timeS[0] ?? 0);

/**
 * While `work` goes on, no tab takes its draft for an abandoned one.
 * @template T
 * @param {() => Promise<T>} work
 */
export const whileRecording = async (work) => navigator.locks.request(LOCK, work);

/**
 * If the phone is full, `finish` says so.
 * @param {Draft} draft
 */
export function save(draft) {
  saving = saving.then(() => store.put(keyOf(draft), JSON.stringify(draft))).catch(() => {});
}

/** Resolves when every save so far has ended. */
export const saved = () => saving;

/**
 * Hand it to the SDK. A stop half way repeats this, with the same id.
 * @param {Draft} draft
 */
export async function finish(draft) {
  const { id, activity, samples, timeS } = draft;
  try {
    await client().record(activity, samples, { timeS, id });
  } catch (error) {
    if (error instanceof InputError) await store.delete(keyOf(draft));
    throw error;
  }
  await store.delete(keyOf(draft));
  // It counts towards the goal at once. The service's own sums replace this.
  const { me } = memory();
  if (!me) return;
  const seconds = recordedS(activity) + lengthS(draft);
  remember({ me: { ...me, labelled_s: { ...me.labelled_s, [activity]: seconds } } });
}

/** @param {string} activity Any text, such as `constructor`. */
export const recordedS = (activity) =>
  new Map(Object.entries(memory().me?.labelled_s ?? {})).get(activity) ?? 0;

export async function recover() {
  const handOver = async () => {
    await takeOverUnsent(client());
    for (const { key } of await store.list(client().wearer)) {
      const text = await store.get(key);
      if (text) await finish(JSON.parse(text));
    }
  };
  // A page on plain HTTP has neither locks nor sensors.
  if (!navigator.locks) return handOver();
  await navigator.locks.request(LOCK, { ifAvailable: true }, (lock) => lock && handOver());
}

export const discardAll = () => store.delete(client().wearer);
