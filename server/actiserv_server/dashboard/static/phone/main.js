// Joining, and moving between the views.

import "./account.js";
import "./collector.js";
import { showToday } from "./day.js";
import * as device from "./device.js";
import { askToBeKept, workOffline } from "./installing.js";
import { isWatching, stopWatching } from "./live.js";
import { memory } from "./memory.js";
import { find, inWords, on, say, show } from "./page.js";
import "./questions.js";
import { share } from "./sharing.js";
import { announce, news, refresh } from "./standing.js";
import "./status.js";

const invite = location.hash.slice(1);

async function enter() {
  // An invite can have uses left, so it stays out of the history and of shared links.
  history.replaceState(null, "", location.pathname);
  say("");
  show("live");
  announce();
  askToBeKept();
  await refresh();
}

news.addEventListener("expelled", () => {
  stopWatching();
  device.leave();
  find("#stage").hidden = find("#waiting").hidden = true;
  show("uninvited");
  say("The service no longer knows this phone.", "warn");
});

const joining = find("#join", HTMLFormElement);
on(joining, "submit", async () => {
  const { nickname, consent, shareTimeline, shareWear } = Object.fromEntries(new FormData(joining));
  await device.join(invite, { name: String(nickname).trim() || undefined, consent: !!consent });
  share({ shareTimeline: !!shareTimeline, shareWear: !!shareWear });
  await enter();
});
on(find("#stay"), "click", enter);

const pasting = find("#paste", HTMLFormElement);
on(pasting, "submit", async () => {
  const text = String(new FormData(pasting).get("invite")).trim();
  pasting.reset();
  if (await device.moveIn(text)) await enter();
  else location.hash = text.slice(text.lastIndexOf("#") + 1);
});

for (const tab of document.querySelectorAll("[data-tab]")) {
  const view = tab.getAttribute("data-tab") ?? "";
  tab.addEventListener("click", () => {
    say("");
    show(view);
    if (view === "day") showToday();
  });
}

// Scanning another code into an open tab changes only the part after the `#`.
addEventListener("hashchange", () => location.reload());

let isTouched = false;
addEventListener("pointerdown", () => (isTouched = true), { once: true });
workOffline(() => !isTouched && !isWatching());

find("#insecure").hidden = isSecureContext;
const failure = await device.open().catch(inWords);
find("#stay").hidden = !device.hasJoined();
if (invite && !(device.hasJoined() && invite === memory().invite)) show("join");
else if (device.hasJoined()) enter();
else show("uninvited");
if (failure) say(failure, "bad");
