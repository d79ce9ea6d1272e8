// Working offline, and staying on the phone: a browser may clear a site that is not installed.

import { hasJoined, movingCode } from "./device.js";
import { IS_APPLE } from "./motion.js";
import { find, offerToCopy, on, say } from "./page.js";

const IS_INSTALLED = matchMedia("(display-mode: standalone)").matches;

let persisted = false;
/** @type {(Event & {prompt?: () => Promise<unknown>}) | null} */
let offer = null;

export const isKept = () => persisted || (IS_APPLE && IS_INSTALLED);

function draw() {
  find("#keeping").hidden = isKept() && !offer;
  find("#may-be-cleared").hidden = isKept();
  find("#install").hidden = !offer;
  find("#by-menu").hidden = Boolean(offer) || IS_APPLE || IS_INSTALLED;
  for (const part of document.querySelectorAll("[data-safari]")) {
    part.toggleAttribute("hidden", !IS_APPLE || IS_INSTALLED);
  }
}

/** Browsers grant it by their own lights, more readily once the page is installed. */
export async function askToBeKept() {
  persisted = Boolean(await navigator.storage?.persist?.().catch(() => false));
  draw();
}

/** @param {() => boolean} isIdle Whether the page may be loaded again, to take a new version. */
export function workOffline(isIdle) {
  const workers = navigator.serviceWorker;
  if (workers?.controller) {
    workers.addEventListener("controllerchange", () => isIdle() && location.reload());
  }
  // It is refused under a certificate that was only waved through. The page then needs a connection.
  workers?.register("/phone/worker.js", { scope: "/phone" }).catch(() => {});
}

addEventListener("beforeinstallprompt", (event) => {
  event.preventDefault();
  offer = event;
  draw();
});
addEventListener("appinstalled", () => {
  say("Installed. Open it from your home screen.");
  if (hasJoined()) askToBeKept();
});

on(find("#install"), "click", async () => {
  await offer?.prompt?.();
  offer = null;
  draw();
});
on(find("#move"), "click", async () =>
  offerToCopy(find("#moving-code", HTMLInputElement), await movingCode()),
);
on(find("#copy-invite"), "click", () =>
  offerToCopy(find("#invite-link", HTMLInputElement), location.href),
);
draw();
