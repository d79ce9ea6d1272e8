// What the wearer chooses to share while Live runs. Both are off until they say so.

import { restart } from "./live.js";
import { memory, remember } from "./memory.js";
import { find, on, say } from "./page.js";
import { announce, news, refresh } from "./standing.js";

const timeline = find("#share-timeline", HTMLInputElement);
const wear = find("#share-wear", HTMLInputElement);

/** @param {{shareTimeline?: boolean, shareWear?: boolean}} choice */
export function share(choice) {
  const withdraws = memory().shareWear && choice.shareWear === false;
  remember(withdraws ? { ...choice, forgetWear: true } : choice);
  restart();
  announce();
  if (withdraws) refresh();
}

news.addEventListener("change", () => {
  timeline.checked = Boolean(memory().shareTimeline);
  wear.checked = Boolean(memory().shareWear);
});

on(timeline, "change", () => share({ shareTimeline: timeline.checked }));
on(wear, "change", () => {
  share({ shareWear: wear.checked });
  if (!wear.checked) say("Stopped. The samples that you shared are being deleted.");
});
on(find("#keep-days button"), "click", () => {
  share({ shareTimeline: true });
  say("From now on, what Live recognises fills your day.");
});
