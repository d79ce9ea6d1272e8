// Asking the service what is new. While nothing is, that is one request with no body either way.

import { ModelError, RefusedError } from "../errors.js";
import { MODEL_FORMAT } from "../runtime.js";
import { sha256 } from "../sha256.js";
import { ignoreStorageError, readSealed, seal } from "../stores/store.js";
import { notOurService } from "./transport.js";

/** @import { Store } from "../stores/store.js" */
/** @import { SetAside } from "./outbox.js" */
/** @import { Release, Releases, Signed } from "./releases.js" */
/** @import { Api } from "./transport.js" */

/**
 * A recording whose label the service doubts. With `partly`, the rest of it is used.
 * @typedef {{recording: string, activity: string, looksLike: string, partly: boolean}} Suspect
 */

/**
 * What was the wearer doing from `start` to `end`? `guess` is the model's answer.
 * @typedef {{id: number, start: Date, end: Date, guess: string}} Question
 */

/**
 * What a sync did, and what the service had to say.
 * @typedef {object} SyncReport
 * @property {number} uploaded How many records the service acknowledged.
 * @property {SetAside[]} setAside The records that this sync could not send.
 * @property {Release | null} release The one in force.
 * @property {boolean} updated The release is new.
 * @property {boolean} training More may follow soon.
 * @property {Suspect[]} suspects
 * @property {Question[]} questions The most useful first.
 * @property {string | null} notice For the wearer: what personal training still needs.
 */

/**
 * The service's word on a wearer, as it sends it.
 * @typedef {object} State
 * @property {boolean} training
 * @property {string | null} notice
 * @property {{recording: string, activity: string, looks_like: string, partly?: boolean}[]} suspects
 * @property {{id: number, start: string, end: string, guess: string}[]} [questions]
 */

/**
 * Install the release in force, and return the rest of the answer.
 * @param {Api} api
 * @param {Releases} releases
 * @param {Store} store
 * @param {string} key Where the last answer is kept.
 * @returns {Promise<State>}
 */
export async function fetchState(api, releases, store, key) {
  await releases.load();
  // Read first: a sync in another process may install a later release than this answer names.
  const highest = await releases.highestNumber();
  const last = await readSealed(store, key).catch(ignoreStorageError);
  // It does not stand if the release that it named has since been lost.
  const known = last?.etag && [null, releases.current?.number].includes(last.number) ? last : null;
  const answer = await api("GET", `/v1/sync?format=${MODEL_FORMAT}`, { etag: known?.etag });
  if (answer.status === 304) {
    if (!known) throw notOurService();
    return known;
  }
  const { release: signed, ...state } = answer.json("release", "training", "suspects", "notice");
  try {
    if (signed) await take(api, releases, signed, highest);
  } catch (error) {
    if (!(error instanceof RefusedError && error.status === 404)) throw error;
    // The set was withdrawn a moment ago, and another will be released.
    return { ...state, training: true };
  }
  const note = { ...state, etag: answer.headers.get("ETag"), number: signed?.number ?? null };
  // Without this note the next sync is only a little longer.
  await store.put(key, seal(note)).catch(ignoreStorageError);
  return state;
}

/** @param {State} state */
export const newsIn = ({ training, notice, suspects, questions = [] }) => ({
  training,
  notice,
  suspects: suspects.map(({ recording, activity, looks_like: looksLike, partly = false }) => ({
    recording,
    activity,
    looksLike,
    partly,
  })),
  questions: questions.map(({ id, start, end, guess }) => ({
    id,
    start: new Date(start),
    end: new Date(end),
    guess,
  })),
});

/**
 * @param {Api} api
 * @param {Releases} releases
 * @param {Signed} signed
 * @param {number} highest
 */
async function take(api, releases, signed, highest) {
  await releases.requireSigned(signed);
  if (signed.number < highest) {
    throw new ModelError(
      `Release ${signed.number} is older than release ${highest}, which this device has. ` +
        "The present model stays in use; tell the operator.",
      { code: "replayed_release" },
    );
  }
  const { current } = releases;
  if (current && current.number >= signed.number) return;
  const held = current?.model.withMask(null).toBytes();
  const hasSet = held && sha256(held) === signed.set_sha256;
  const setBytes = hasSet ? held : (await api("GET", `/v1/sets/${signed.set_sha256}`)).content;
  await releases.install(signed, setBytes);
}
