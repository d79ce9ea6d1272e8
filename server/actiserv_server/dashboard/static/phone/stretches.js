// Right or wrong: the Accuracy Feedback Interface of the ActiServ paper.
// Someone who looks at their phone has stopped, so earlier stretches can be judged too.

import { askWhatItWas } from "./chooser.js";
import { client } from "./device.js";
import { element, fill, find, fromTemplate, on, say, styled } from "./page.js";
import { colourOf, refresh } from "./standing.js";
import { clock, duration, named } from "./words.js";

/** @import { Result } from "./sdk.js" */
/** @typedef {{activity: string, began: Date, windows: number, last: Result[], row?: HTMLElement}} Stretch */

const MOST_STRETCHES = 8;
// A shorter one is a flicker between two others, and would push them off the list.
const FEWEST_WINDOWS = 3;
const KEPT_WINDOWS = 16;
const HOP_S = 1.28;

/** @type {Stretch | null} */
let latest = null;

/**
 * Add a result to the latest stretch, or start another.
 * @param {Result} result
 */
export function note(result) {
  const { activity, startS } = result;
  const sinceS = startS - (latest?.last.at(-1)?.startS ?? NaN);
  if (latest?.activity !== activity || !(sinceS > 0 && sinceS < 2 * HOP_S)) {
    latest = { activity, began: new Date(), windows: 0, last: [] };
  }
  latest.last = [...latest.last, result].slice(-KEPT_WINDOWS);
  if (++latest.windows < FEWEST_WINDOWS) return;
  latest.row ??= list(latest);
  fill({ p: `${clock(latest.began)} · ${duration((latest.windows * HOP_S) / 60)}` }, latest.row);
}

/** @param {Stretch} stretch */
function list(stretch) {
  const { activity } = stretch;
  const row = styled(fromTemplate("stretch", { b: named(activity) }), {
    colour: colourOf(activity),
  });
  const [right, wrong] = row.querySelectorAll("button");
  on(right, "click", () => judge(stretch, async () => activity));
  on(wrong, "click", () => judge(stretch, () => askWhatItWas(activity)));
  const rows = find("#stretches");
  rows.prepend(row);
  rows.children[MOST_STRETCHES]?.remove();
  find("#recent").hidden = false;
  return row;
}

/**
 * @param {Stretch} stretch
 * @param {() => Promise<string>} ask
 */
async function judge(stretch, ask) {
  // Taken now, since the stretch goes on while they choose; and well before its end, where they
  // were reaching for the phone.
  const judged = stretch.last[stretch.last.length >> 1];
  const activity = await ask();
  if (!activity) return;
  await client().correct(judged, activity);
  const isRight = activity === stretch.activity;
  const verdict = isRight ? "right" : `was ${named(activity)}`;
  const badge = element("span", { className: "badge good", textContent: verdict });
  stretch.row?.querySelector(".actions")?.replaceChildren(badge);
  if (latest === stretch) latest = null;
  if (!isRight) say("Thank you. Your model will learn from that.");
  refresh();
}
