// The Record view: the Data Collector Tool of the ActiServ paper.

import { client } from "./device.js";
import { recordedS } from "./drafts.js";
import { stopWatching } from "./live.js";
import { element, fill, find, fromTemplate, on, say, styled } from "./page.js";
import { record } from "./recorder.js";
import { announce, choices, colourOf, news, refresh, standing } from "./standing.js";
import { named, OTHER } from "./words.js";

const GOAL_S = 60;

const form = find("#record", HTMLFormElement);
/** @type {Map<string, HTMLElement>} */
const rows = new Map();

/**
 * Rows are kept and never reordered, so that a refresh moves nothing from under a finger.
 * @param {string} name
 */
function drawChoice(name) {
  const row = rows.get(name) ?? fromTemplate("choice", { ".name": named(name) });
  if (!rows.has(name)) find("#activities").insertBefore(row, rows.get(OTHER) ?? null);
  rows.set(name, row);
  const seconds = Math.round(recordedS(name));
  find("input", HTMLInputElement, row).value = name;
  fill({ ".muted": seconds < GOAL_S ? `${seconds} of ${GOAL_S} s` : `${seconds} s ✓` }, row);
  styled(row, { colour: colourOf(name), done: `${Math.min((100 * seconds) / GOAL_S, 100)}%` });
}

/**
 * @param {string} text
 * @param {Record<string, () => Promise<unknown>>} [actions] By their buttons' names.
 */
function advice(text, actions = {}) {
  const line = element("div", { className: "notice warn spread", textContent: text });
  for (const [name, act] of Object.entries(actions)) {
    const button = line.appendChild(element("button", { className: "small", textContent: name }));
    on(button, "click", () => act().then(refresh));
  }
  return line;
}

/** @param {import("./sdk.js").Suspect} suspect */
function doubt({ recording, activity, looksLike, partly }) {
  const [said, seen] = [activity, looksLike].map(named);
  const text = partly
    ? `Part of a recording of ${said} looks like ${seen}, so that part is left out.`
    : `A recording of ${said} looks like ${seen}, so it is set aside for review.`;
  return advice(text, { Delete: () => client().request("DELETE", `/v1/recordings/${recording}`) });
}

/** @param {string} message One line stands for all that were refused for the same reason. */
function refusal(message) {
  const records = standing.setAside.filter((record) => record.message === message);
  return advice(`Not accepted${records.length > 1 ? ` (${records.length})` : ""}: ${message}`, {
    Retry: () => client().retrySetAside(),
    Delete: () => Promise.all(records.map((record) => client().discard(record))),
  });
}

function draw() {
  const offered = choices();
  offered.forEach(drawChoice);
  for (const [name, row] of rows) {
    row.hidden = find("input", HTMLInputElement, row).disabled = !offered.includes(name);
  }
  const { suspects = [], notice } = standing.report ?? {};
  const refusals = new Set(standing.setAside.map(({ message }) => message));
  find("#advice").replaceChildren(...suspects.map(doubt), ...[...refusals].map(refusal));
  find('[data-tab="record"]').classList.toggle("flagged", suspects.length + refusals.size > 0);
  for (const line of document.querySelectorAll("[data-notice]")) {
    Object.assign(line, { textContent: notice ?? "", hidden: !notice });
  }
}

news.addEventListener("change", draw);

on(form, "submit", async () => {
  const { activity, seconds, countdown } = Object.fromEntries(new FormData(form));
  if (typeof activity !== "string") throw new Error("Choose an activity first.");
  stopWatching();
  say("");
  const keptS = await record(activity, Number(seconds), Number(countdown));
  if (keptS) say(`Saved ${Math.round(keptS)} s of ${named(activity)}.`);
  else say("That was too short to keep. Leave the screen on until the chime.", "warn");
  announce();
  refresh();
});

const adding = find("#add", HTMLFormElement);
on(adding, "submit", async () => {
  const name = await client().addActivity(String(new FormData(adding).get("activity")));
  adding.reset();
  await refresh();
  if (choices().includes(name)) rows.get(name)?.click();
  else say(`You have switched ${name} off. Switch it on again under You.`, "warn");
});
