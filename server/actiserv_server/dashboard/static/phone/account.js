// The You view: reports, consent, export and erasure.

import { call, identity, remember } from "./api.js";
import * as outbox from "./outbox.js";
import { byId, element, on, say } from "./page.js";
import { news, refresh, standing } from "./standing.js";

function draw() {
  if (!standing.me) return;
  byId("name").textContent = standing.me.name;
  byId("consent").checked = standing.me.consent;
}

news.addEventListener("change", draw);

on(byId("report"), "submit", async ({ target, submitter }) => {
  const body = { works: submitter.value === "works", note: target.note.value };
  await outbox.keep({ kind: "reports", body });
  target.reset();
  say("Thank you. The operators will see your report.");
  refresh();
});

on(byId("consent"), "change", async ({ target }) => {
  try {
    standing.me = await call("PATCH", "/me", { consent: target.checked });
    say(standing.me.consent ? "Your recordings now help others." : "They now serve only you.");
  } finally {
    draw();
  }
});

on(byId("push"), "click", async () => {
  const field = byId("push-address");
  field.value = `${location.origin}/v1/push?token=${identity().token}`;
  field.hidden = false;
  field.select();
  await navigator.clipboard?.writeText(field.value).then(() => say("Copied."), () => {});
});

on(byId("export"), "click", async () => {
  const href = URL.createObjectURL(await call("GET", "/me/export"));
  element("a", { href, download: "my-activities.zip" }).click();
});

on(byId("erase"), "click", async () => {
  if (!confirm("Erase your recordings and your model? This cannot be undone.")) return;
  await call("DELETE", "/me");
  for (const item of await outbox.items()) await outbox.drop(item.id);
  remember({});
  location.replace(location.pathname);
});
