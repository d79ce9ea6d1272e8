// Right or wrong: the Accuracy Feedback Interface of the ActiServ paper.
// Someone who looks at their phone has stopped, so earlier stretches can be judged too.

import { between, signalOf } from "./motion.js";
import * as outbox from "./outbox.js";
import { byId, element, fromTemplate, on, say } from "./page.js";
import { colourOf, refresh, standing } from "./standing.js";

const MOST_STRETCHES = 8;
const KEPT_S = 10;
const LONGEST_SKIP_S = 10;

const list = byId("stretches");
let latest = null;

/** Add a window's answer and samples to the latest stretch, or start another. */
export function note(activity, model, samples) {
  const [startS, endS] = [samples[0].t, samples.at(-1).t];
  const skippedS = latest?.activity === activity ? startS - latest.samples.at(-1).t : Infinity;
  if (skippedS > LONGEST_SKIP_S) latest = begin(activity, startS);
  // A slow connection skips windows. The stretch goes on, but a correction must have no gap.
  const earlier = skippedS > 0 ? [] : latest.samples.filter(({ t }) => t < startS);
  Object.assign(latest, { model, samples: between([...earlier, ...samples], endS - KEPT_S, endS) });
  latest.row.querySelector("p").textContent = `${latest.clock} · ${Math.round(endS - latest.startS)} s`;
}

function begin(activity, startS) {
  const row = fromTemplate("stretch");
  const clock = new Date().toLocaleTimeString([], { timeStyle: "short" });
  const stretch = { activity, startS, row, clock, samples: [] };
  const [right, wrong] = row.querySelectorAll("button");
  row.querySelector("b").textContent = activity;
  row.style.setProperty("--colour", colourOf(activity));
  on(right, "click", () => approve(stretch));
  on(wrong, "click", () => correct(stretch));
  list.prepend(row);
  list.children[MOST_STRETCHES]?.remove();
  byId("recent").hidden = false;
  return stretch;
}

function keepVerdict({ activity: answered, model, samples }, activity) {
  const body = { activity, answered, model, signal: signalOf(samples), add_activities: true };
  return outbox.keep({ kind: "corrections", body });
}

async function approve(stretch) {
  await keepVerdict(stretch, stretch.activity);
  settle(stretch, "right");
}

async function correct(stretch) {
  // Taken now: the stretch goes on while they choose.
  const judged = { ...stretch };
  const activity = await askWhatItWas(judged.activity);
  if (!activity) return;
  await keepVerdict(judged, activity);
  settle(stretch, `was ${activity}`);
  say("Thank you. Your model will learn from that.");
}

function settle(stretch, verdict) {
  const badge = element("span", { className: "badge good", textContent: verdict });
  stretch.row.querySelector(".actions").replaceChildren(badge);
  if (latest === stretch) latest = null;
  refresh();
}

function askWhatItWas(answered) {
  const dialog = byId("correction");
  const buttons = standing.activities
    .filter(({ name }) => name !== answered)
    .map(({ name, colour }) => {
      const button = element("button", { className: "dotted", textContent: name, value: name });
      button.style.setProperty("--colour", colour);
      return button;
    });
  byId("alternatives").replaceChildren(...buttons);
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => (dialog.onclose = () => resolve(dialog.returnValue)));
}
