// What the service has yet to acknowledge, kept in IndexedDB through reloads and lost connections.

import { call, identity, randomHex, Refused } from "./api.js";

let database;

const finished = (request, event) =>
  new Promise((resolve, reject) => {
    request.addEventListener(event, () => resolve(request.result));
    for (const failure of ["error", "abort"]) {
      request.addEventListener(failure, () => reject(new Error("This phone has no room to save it.")));
    }
  });

function open() {
  const request = indexedDB.open("actiserv", 1);
  request.onupgradeneeded = () => request.result.createObjectStore("outbox", { keyPath: "id" });
  return finished(request, "success");
}

async function withStore(mode, use) {
  const opened = await (database ??= open());
  const transaction = opened.transaction("outbox", mode, { durability: "strict" });
  const request = use(transaction.objectStore("outbox"));
  await finished(transaction, "complete");
  return request.result;
}

/** Ids sort by time, so that items are sent in order. */
export const newId = () => `${Date.now()}-${randomHex(6)}`;

/** `kind` is a route: recordings, corrections or reports. A `draft` is still being recorded. */
export function keep(item) {
  const whole = { id: newId(), wearer: identity().wearer, ...item };
  return withStore("readwrite", (store) => store.put(whole));
}

export const drop = (id) => withStore("readwrite", (store) => store.delete(id));

export async function items() {
  const all = await withStore("readonly", (store) => store.getAll());
  return all.filter((item) => item.wearer === identity().wearer);
}

/** A draft that no tab is recording was cut short by a reload, and is sent as it stands. */
export async function unsent() {
  const { held } = (await navigator.locks?.query()) ?? { held: [] };
  const recording = held.some((lock) => lock.name === "recording");
  return (await items()).filter((item) => !(item.draft && recording));
}

export async function flush() {
  for (const item of await unsent()) {
    if (item.refusal) continue;
    try {
      await call("PUT", `/${item.kind}/${item.id}`, item.body);
      await drop(item.id);
    } catch (error) {
      if (!(error instanceof Refused) || error.status === 401) throw error;
      await keep({ ...item, refusal: error.message });
    }
  }
}
