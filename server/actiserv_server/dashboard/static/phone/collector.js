// The Record view: the Data Collector Tool of the ActiServ paper.

import { call } from "./api.js";
import * as outbox from "./outbox.js";
import { byId, element, fromTemplate, on, say } from "./page.js";
import { record } from "./recorder.js";
import { news, refresh, standing } from "./standing.js";

const GOAL_S = 60;

const form = byId("record");
const choices = new Map();

function recordedS(name) {
  const waiting = standing.unsent.filter((item) => item.activity === name && !item.refusal);
  const stored = new Map(Object.entries(standing.me?.labelled_s ?? {})).get(name) ?? 0;
  return Math.round(waiting.reduce((sum, item) => sum + item.seconds, stored));
}

// Rows are kept and never reordered, so that a refresh moves nothing from under a finger.
function drawChoice({ name, colour }) {
  if (!choices.has(name)) choices.set(name, byId("activities").appendChild(fromTemplate("choice")));
  const choice = choices.get(name);
  const [radio, label, progress] = choice.children;
  const seconds = recordedS(name);
  radio.value = label.textContent = name;
  progress.textContent = seconds < GOAL_S ? `${seconds} of ${GOAL_S} s` : `${seconds} s ✓`;
  choice.style.setProperty("--colour", colour);
  choice.style.setProperty("--done", `${Math.min((100 * seconds) / GOAL_S, 100)}%`);
}

function advice(text, discard) {
  const line = element("div", { className: "notice warn spread", textContent: text });
  if (discard) {
    const button = line.appendChild(element("button", { className: "small", textContent: "Delete" }));
    on(button, "click", () => discard().then(refresh));
  }
  return line;
}

function draw() {
  standing.activities.forEach(drawChoice);
  const { suspects = [], notice } = standing.sync ?? {};
  byId("advice").replaceChildren(
    ...suspects.map(({ recording, activity, looks_like: other }) =>
      advice(`A recording of ${activity} looks like ${other}, so it is set aside for review.`, () =>
        call("DELETE", `/recordings/${recording}`),
      ),
    ),
    ...standing.unsent
      .filter((item) => item.refusal)
      .map((item) => advice(`Not accepted: ${item.refusal}`, () => outbox.drop(item.id))),
    ...(notice ? [advice(notice)] : []),
  );
}

news.addEventListener("change", draw);

on(form, "submit", async () => {
  const { activity, seconds, countdown } = Object.fromEntries(new FormData(form));
  if (!activity) throw new Error("Choose an activity first.");
  say("");
  const keptS = await record(activity, Number(seconds), Number(countdown));
  if (keptS) say(`Saved ${Math.round(keptS)} s of ${activity}.`);
  else say("That was too short to keep. Leave the screen on until the chime.", "warn");
  refresh();
});

on(byId("add"), "submit", async ({ target }) => {
  const { name } = await call("POST", "/activities", { name: target.activity.value });
  target.reset();
  await refresh();
  choices.get(name)?.click();
});
