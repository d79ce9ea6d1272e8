// What the page of 0.1.0 left in this browser: a token, and requests that it had yet to send.

import { remember } from "./memory.js";
import { Client } from "./sdk.js";

/** @import { Choice, Me } from "./memory.js" */

const KEY = "actiserv.identity.1";
const DATABASE = "actiserv";
const STORE = "outbox";

/**
 * @typedef {object} Earlier
 * @property {string} [wearer]
 * @property {string} [token]
 * @property {string} [invite]
 * @property {{invite: string, token: string}} [joining]
 * @property {{me: Me, activities: Choice[]}} [known]
 */

/** @returns {Earlier} */
const earlier = () => JSON.parse(localStorage.getItem(KEY) ?? "{}");

/** The entry stays until the wearer leaves: a tab with the earlier page may still be open. */
export const forgetEarlier = () => localStorage.removeItem(KEY);

/** @param {Parameters<typeof Client.adopt>[2]} options */
export async function adoptEarlier(options) {
  const { wearer, token, invite, known } = earlier();
  if (!wearer || !token) return null;
  remember({ invite, ...known });
  return Client.adopt(location.origin, { wearer, token }, options);
}

/**
 * If the answer to a join was lost, only the same token can use that invite again.
 * @param {string} invite
 */
export function earlierToken(invite) {
  const { joining } = earlier();
  return joining?.invite === invite ? joining.token : undefined;
}

/**
 * Each keeps its id, so one that had arrived unacknowledged counts once.
 * @param {Client} client
 */
export async function takeOverUnsent(client) {
  const database = await openIfPresent();
  if (!database) return;
  const outbox = () => database.transaction(STORE, "readwrite").objectStore(STORE);
  try {
    for (const { wearer, kind, id, body } of await finished(outbox().getAll())) {
      if (wearer !== client.wearer) continue;
      await client.enqueue(kind, id, body);
      await finished(outbox().delete(id));
    }
  } finally {
    database.close();
  }
}

async function openIfPresent() {
  const request = indexedDB.open(DATABASE);
  let isPresent = true;
  request.onupgradeneeded = () => {
    isPresent = false;
    request.transaction?.abort();
  };
  try {
    return await finished(request);
  } catch (error) {
    if (isPresent) throw error;
    return null;
  }
}

/**
 * @template T
 * @param {IDBRequest<T>} request
 * @returns {Promise<T>}
 */
const finished = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = (event) => {
      event.preventDefault();
      reject(request.error);
    };
  });
