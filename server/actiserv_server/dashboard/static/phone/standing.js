// What the service knows of this wearer, kept up to date. Sending the outbox comes first.

import { client, hasJoined } from "./device.js";
import * as drafts from "./drafts.js";
import { memory, remember } from "./memory.js";
import { inWords, say } from "./page.js";
import { BusyError, ModelError, RefusedError, UnreachableError } from "./sdk.js";
import { OTHER } from "./words.js";

/** @import { SetAside, SyncReport } from "./sdk.js" */

const TRAINING_S = 2;
const AWAY_S = 5;
const IDLE_S = 30;
// Each try downloads the model again.
const REFUSED_MODEL_S = 300;
const NO_COLOUR = "#8b93a1";

export const standing = {
  /** @type {SyncReport | null} */
  report: null,
  /** @type {SetAside[]} */
  setAside: [],
  pending: 0,
  /** Why the last sync failed. @type {unknown} */
  failure: null,
  /** Why the wearer's own model is not running. @type {ModelError | null} */
  refusedModel: null,
  /** A sync cuts the piece of wear that is being collected, so they are then kept apart. */
  collectsWear: false,
};

/** Fires "change", and "expelled" when the service no longer knows this phone. */
export const news = new EventTarget();

export const announce = () => news.dispatchEvent(new Event("change"));

/** @param {string | null} activity */
export const colourOf = (activity) =>
  (activity !== OTHER && memory().activities?.find(({ name }) => name === activity)?.colour) ||
  NO_COLOUR;

/** The activities to offer, with `other` last. */
export function choices() {
  const listed = memory().activities?.filter(({ dropped }) => !dropped);
  // The connection may have been lost right after joining.
  const names = listed?.map(({ name }) => name) ?? client().release?.model.activities ?? [];
  return [...names.filter((name) => name !== OTHER), OTHER];
}

let timer = 0;
let queue = Promise.resolve();

export function refresh() {
  return (queue = queue.then(update).catch((error) => say(inWords(error), "bad")));
}

async function update() {
  clearTimeout(timer);
  if (!hasJoined()) return;
  // A fault here must not hold up what is in the outbox already.
  await drafts.recover().catch((error) => say(inWords(error), "bad"));
  try {
    await exchange();
    standing.failure = null;
  } catch (error) {
    if (error instanceof RefusedError && error.status === 401) {
      news.dispatchEvent(new Event("expelled"));
      return;
    }
    standing.failure = error;
  }
  timer = setTimeout(refresh, 1000 * pauseS());
  standing.pending = await client().pending();
  standing.setAside = await client().setAside();
  announce();
}

async function exchange() {
  if (memory().forgetWear) {
    await client().forgetWear();
    remember({ forgetWear: false });
  }
  try {
    standing.report = await client().sync();
    standing.refusedModel = null;
    remember({ questions: JSON.parse(JSON.stringify(standing.report.questions)) });
  } catch (error) {
    if (!(error instanceof ModelError)) throw error;
    standing.refusedModel = error;
  }
  let me = await client().request("GET", "/v1/me");
  if (me.timezone === null) {
    const timezone = Intl.DateTimeFormat().resolvedOptions().timeZone;
    // The service may not know a zone that the phone does.
    me = await client()
      .request("PATCH", "/v1/me", { timezone })
      .catch(() => me);
  }
  remember({ me, activities: await client().request("GET", "/v1/phone/activities") });
}

function pauseS() {
  const { failure, report, refusedModel, collectsWear } = standing;
  if (failure instanceof BusyError) return failure.retryAfterS;
  if (refusedModel && !failure) return REFUSED_MODEL_S;
  if (collectsWear) return IDLE_S;
  if (failure) return failure instanceof UnreachableError ? AWAY_S : IDLE_S;
  return report?.training ? TRAINING_S : IDLE_S;
}

addEventListener("online", refresh);
document.addEventListener("visibilitychange", () => document.hidden || refresh());
