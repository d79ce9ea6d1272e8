// The You view: activities, reports, consent, the push address, export and erasure.

import { client, leave } from "./device.js";
import * as drafts from "./drafts.js";
import { stopWatching } from "./live.js";
import { memory, remember } from "./memory.js";
import { IS_APPLE } from "./motion.js";
import { element, fill, find, fromTemplate, offerToCopy, on, say, styled } from "./page.js";
import { announce, colourOf, news, refresh } from "./standing.js";
import { OTHER } from "./words.js";

const consent = find("#consent", HTMLInputElement);
const report = find("#report", HTMLFormElement);
const address = find("#push-address", HTMLInputElement);
const standardised = find("#standardised", HTMLInputElement);

/** @type {Map<string, HTMLElement>} */
const chips = new Map();
let changing = Promise.resolve();
let changes = 0;

function draw() {
  const { me, activities = [] } = memory();
  fill({ "#name": me?.name ?? "You" });
  consent.checked = Boolean(me?.consent);
  if (changes) return;
  const offered = activities.filter(
    ({ name, known, dropped }) => (known || dropped) && name !== OTHER,
  );
  for (const { name, dropped } of offered) {
    const chip = chips.get(name) ?? addChip(name);
    find("input", HTMLInputElement, chip).checked = !dropped;
  }
  // One that was just taken back is not known again until the model is retrained.
  for (const [name, chip] of chips) chip.hidden = !activities.some((one) => one.name === name);
}

/** @param {string} name */
function addChip(name) {
  const chip = styled(fromTemplate("chip", { span: name }), { colour: colourOf(name) });
  const box = find("input", HTMLInputElement, chip);
  on(box, "change", async () => {
    // Quick taps take turns, since each sends the whole list.
    const isWanted = box.checked;
    const changed = changing.then(() => setWanted(name, isWanted));
    changing = changed.catch(() => {});
    changes++;
    await changed.finally(() => {
      changes--;
      announce();
    });
    refresh();
  });
  chips.set(name, find("#wanted").appendChild(chip));
  return chip;
}

/**
 * @param {string} activity
 * @param {boolean} isWanted
 */
async function setWanted(activity, isWanted) {
  const dropped = new Set((await client().request("GET", "/v1/me/dropped")).activities);
  dropped[isWanted ? "delete" : "add"](activity);
  await client().dropActivities([...dropped]);
  const { activities = [] } = memory();
  remember({ activities: activities.map((one) => ({ ...one, dropped: dropped.has(one.name) })) });
}

news.addEventListener("change", draw);

on(report, "submit", async ({ submitter }) => {
  const works = submitter?.getAttribute("value") === "works";
  await client().report({ works, note: String(new FormData(report).get("note")) });
  report.reset();
  say("Thank you. The operators will see your report.");
  refresh();
});

on(consent, "change", async () => {
  const given = consent.checked;
  try {
    remember({ me: await client().request("PATCH", "/v1/me", { consent: given }) });
    say(given ? "Your recordings now help others." : "They now serve only you.");
  } finally {
    draw();
  }
});

find("#standardised-line").hidden = !IS_APPLE;
on(standardised, "change", () => (address.hidden = true));
on(find("#push"), "click", async () => {
  const { token } = await client().request("POST", "/v1/me/push-token");
  const query = new URLSearchParams({ token });
  const timezone = memory().me?.timezone;
  if (timezone) query.set("timezone", timezone);
  if (standardised.checked) query.set("sign", "android");
  await offerToCopy(address, `${location.origin}/v1/push?${query}`);
});

on(find("#export"), "click", async () => {
  const href = URL.createObjectURL(
    new Blob([await client().export()], { type: "application/zip" }),
  );
  element("a", { href, download: "my-activities.zip" }).click();
});

on(find("#erase"), "click", async () => {
  if (!confirm("Erase your recordings, your days and your model? This cannot be undone.")) return;
  stopWatching();
  await refresh();
  await client().erase();
  await drafts.discardAll();
  leave();
  location.replace(location.pathname);
});
