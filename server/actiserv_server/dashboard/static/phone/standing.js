// What the service knows of this wearer, kept up to date. Sending the outbox comes first.

import { call, identity, Refused, remember } from "./api.js";
import * as outbox from "./outbox.js";

const BUSY_MS = 2000;
const IDLE_MS = 20_000;

export const standing = { me: null, sync: null, activities: [], unsent: [], online: true };

/** Fires "change", and "expelled" when the service no longer knows this phone. */
export const news = new EventTarget();

let timer;
let queue = Promise.resolve();

export const colourOf = (name) => standing.activities.find((one) => one.name === name)?.colour;

export function refresh() {
  const next = queue.then(update);
  queue = next.catch(() => {});
  return next;
}

async function update() {
  clearTimeout(timer);
  if (!identity().token) return;
  try {
    await outbox.flush();
    const sync = await call("GET", "/sync");
    const [me, activities] = await Promise.all([call("GET", "/me"), call("GET", "/phone/activities")]);
    Object.assign(standing, { sync, me, activities, online: true });
    // So that recording can go on after a reload while the service is away.
    if (me.id === identity().wearer) remember({ ...identity(), known: { me, activities } });
  } catch (error) {
    if (error instanceof Refused && error.status === 401) {
      return news.dispatchEvent(new Event("expelled"));
    }
    Object.assign(standing, identity().known, { online: false });
  }
  timer = setTimeout(refresh, standing.online && !standing.sync.training ? IDLE_MS : BUSY_MS);
  standing.unsent = await outbox.unsent();
  news.dispatchEvent(new Event("change"));
}

addEventListener("online", refresh);
document.addEventListener("visibilitychange", () => document.hidden || refresh());
