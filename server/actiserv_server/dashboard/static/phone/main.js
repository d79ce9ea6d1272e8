// Joining, and moving between the views.

import "./account.js";
import { identity, join, remember } from "./api.js";
import "./collector.js";
import { stopWatching } from "./live.js";
import { byId, on, say, show } from "./page.js";
import { news, refresh, standing } from "./standing.js";

const invite = location.hash.slice(1);

async function enter() {
  // An invite can have uses left, so it stays out of the history and of shared links.
  history.replaceState(null, "", location.pathname);
  say("");
  show("record");
  await refresh();
}

function drawStatus() {
  const { sync, unsent, online } = standing;
  const stage = byId("stage");
  const words = [sync?.release && `${sync.release.stage} model`, sync?.training && "training…"];
  const text = words.filter(Boolean).join(" · ");
  if (stage.textContent !== text) stage.textContent = text;
  stage.hidden = !text;
  const count = unsent.filter((item) => !item.refusal).length;
  const kept = count ? ` Saved on this phone and waiting to be sent: ${count}.` : "";
  Object.assign(byId("waiting"), { hidden: online, textContent: `No connection.${kept}` });
}

news.addEventListener("change", drawStatus);
news.addEventListener("expelled", () => {
  stopWatching();
  remember({});
  byId("stage").hidden = true;
  show("uninvited");
  say("The service no longer knows this phone.", "warn");
});

on(byId("join"), "submit", async ({ target }) => {
  await join(invite, { name: target.nickname.value.trim() || null, consent: target.consent.checked });
  // Otherwise a phone that is short of space may clear the token and the outbox.
  navigator.storage?.persist?.();
  await enter();
});
on(byId("stay"), "click", enter);

for (const tab of document.querySelectorAll("[data-tab]")) {
  on(tab, "click", () => {
    if (tab.dataset.tab !== "live") stopWatching();
    say("");
    show(tab.dataset.tab);
  });
}

// Scanning another code into an open tab changes only the part after the `#`.
addEventListener("hashchange", () => location.reload());

byId("insecure").hidden = isSecureContext;
byId("stay").hidden = !identity().token;
if (invite && invite !== identity().invite) show("join");
else if (identity().token) enter();
else show("uninvited");
