// The service's questions, one at a time. They can be answered offline, and skipped.

import { askWhatItWas } from "./chooser.js";
import { client } from "./device.js";
import { memory, remember } from "./memory.js";
import { fill, find, on, say, styled } from "./page.js";
import { colourOf, news, refresh } from "./standing.js";
import { clock, dayName, named } from "./words.js";

/** @import { Question } from "./sdk.js" */

const REMEMBERED_ANSWERS = 50;

const card = find("#question");
/** @type {Question | undefined} */
let shown;

function draw() {
  const { questions = [], answered = [] } = memory();
  const open = questions
    .filter(({ id }) => !answered.includes(id))
    .map((asked) => ({ ...asked, start: new Date(asked.start), end: new Date(asked.end) }));
  // A refresh must not change the question under a finger.
  shown = open.find(({ id }) => id === shown?.id) ?? open[0];
  card.hidden = !shown;
  if (!shown) return;
  const span = [...new Set([shown.start, shown.end].map(clock))].join(" to ");
  fill({
    "#asked-when": `${dayName(shown.start)}, ${span}`,
    "#asked-guess": named(shown.guess),
    "#asked-left": open.length > 1 ? `${open.length - 1} more` : "last one",
  });
  styled(card, { colour: colourOf(shown.guess) });
}

/** @param {(question: Question) => Promise<string | null>} ask Null skips, and nothing cancels. */
async function settle(ask) {
  const question = shown;
  const activity = question && (await ask(question));
  if (!question || activity === "") return;
  await (activity ? client().answer(question, activity) : client().skip(question));
  remember({ answered: [...(memory().answered ?? []), question.id].slice(-REMEMBERED_ANSWERS) });
  draw();
  if (activity && !shown) say("Thank you. Your model will learn from that.");
  refresh();
}

news.addEventListener("change", draw);
on(find("#yes"), "click", () => settle(async ({ guess }) => guess));
on(find("#no"), "click", () => settle(({ guess }) => askWhatItWas(guess)));
on(find("#skip"), "click", () => settle(async () => null));
