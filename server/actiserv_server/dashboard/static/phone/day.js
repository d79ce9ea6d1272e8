// The Day view: the wearer's last seven days, as the service has summed them up.

import { client } from "./device.js";
import { memory, remember } from "./memory.js";
import { element, fill, find, fromTemplate, inWords, say, styled } from "./page.js";
import { UnreachableError } from "./sdk.js";
import { colourOf, news, refresh } from "./standing.js";
import { counted, dayName, daysAgo, duration, localDate, named } from "./words.js";

/**
 * @typedef {object} Day
 * @property {string} date
 * @property {number} worn_min
 * @property {number | null} steps
 * @property {number | null} mvpa_min
 * @property {Record<string, number>} minutes
 *
 * @typedef {{start: string, end: string, state: string, activity: string | null}} Piece
 * @typedef {{day: Day, start: string, end: string, pieces: Piece[]}} Strip
 * @typedef {{days: Day[], strip?: Strip}} Week
 */

const DAYS = 7;
const HOUR_MS = 3_600_000;
const TICKS = 4;

const view = find('[data-view="day"]');
let chosenAgo = 0;

const buttons = Array.from({ length: DAYS }, (_, ago) => {
  const button = fromTemplate("weekday");
  button.addEventListener("click", () => {
    chosenAgo = ago;
    draw();
    load();
  });
  find("#week").prepend(button);
  return button;
});

export function showToday() {
  chosenAgo = 0;
  draw();
  refresh();
}

async function load() {
  const date = localDate(daysAgo(chosenAgo));
  try {
    const since = localDate(daysAgo(DAYS - 1));
    /** @type {{items: Day[]}} */
    const { items: days } = await client().request("GET", `/v1/days?since=${since}`);
    const hasStrip = days.some((day) => day.date === date);
    const strip = hasStrip ? await client().request("GET", `/v1/days/${date}`) : undefined;
    if (date !== localDate(daysAgo(chosenAgo))) return;
    remember({ week: { days, strip } });
  } catch (error) {
    // The last answer stays, under the notice that there is no connection.
    if (!(error instanceof UnreachableError)) say(inWords(error), "bad");
  }
  draw();
}

function draw() {
  const { week: { days, strip } = { days: [] }, shareTimeline } = memory();
  /** @param {number} ago */
  const dayOf = (ago) => days.find(({ date }) => date === localDate(daysAgo(ago)));
  const mostSteps = Math.max(1, ...days.map(({ steps }) => steps ?? 0));
  buttons.forEach((button, ago) => {
    const [moment, steps] = [daysAgo(ago), dayOf(ago)?.steps ?? 0];
    fill({ b: moment.toLocaleDateString([], { weekday: "narrow" }) }, button);
    button.ariaLabel = `${dayName(moment)}: ${counted(steps)} steps`;
    button.ariaPressed = String(ago === chosenAgo);
    styled(button, { share: steps / mostSteps });
  });

  const day = dayOf(chosenAgo);
  fill({ "#day-name": dayName(daysAgo(chosenAgo)) });
  find("#week").hidden = !days.length;
  find("#day").hidden = !day;
  find("#no-day").hidden = Boolean(day) || !(shareTimeline || days.length);
  find("#keep-days").hidden = Boolean(shareTimeline);
  if (!day) return;
  drawSums(day);
  find("#hours").hidden = strip?.day.date !== day.date;
  if (strip) drawStrip(strip);
}

/** @param {Day} day */
function drawSums({ steps, worn_min, mvpa_min, minutes }) {
  fill({
    "#day-steps": steps === null ? "–" : counted(steps),
    "#day-active": mvpa_min === null ? "–" : duration(mvpa_min),
    "#day-worn": duration(worn_min),
  });
  const spent = Object.entries(minutes)
    .filter(([, length]) => length)
    .sort(([, one], [, other]) => other - one);
  const rows = spent.map(([activity, length]) => {
    const row = fromTemplate("spent", { b: named(activity), ".muted": duration(length) });
    return styled(row, { colour: colourOf(activity), done: `${(100 * length) / spent[0][1]}%` });
  });
  find("#minutes").replaceChildren(...rows);
}

/**
 * Only the hours that have something, so that a short walk is more than a hair on a small screen.
 * @param {Strip} strip
 */
function drawStrip({ start, pieces }) {
  if (!pieces.length) return find("#strip").replaceChildren();
  const midnightMs = Date.parse(start);
  /** @param {string} moment */
  const hoursTo = (moment) => (Date.parse(moment) - midnightMs) / HOUR_MS;
  const lastH = hoursTo(pieces[pieces.length - 1].end);
  let fromH = Math.floor(hoursTo(pieces[0].start));
  const spanH = lastH - fromH <= 1 ? 1 : TICKS * Math.ceil((lastH - fromH) / TICKS);
  fromH = Math.max(Math.min(fromH, 24 - spanH), 0);

  const bars = pieces.map(({ start, end, state, activity }) => {
    const [from, to] = [start, end].map((moment) => (hoursTo(moment) - fromH) / spanH);
    return styled(element("i", { className: state }), { from, to, colour: colourOf(activity) });
  });
  const ticks = Array.from({ length: TICKS + 1 }, (_, tick) => {
    const moment = new Date(midnightMs + (fromH + (tick * spanH) / TICKS) * HOUR_MS);
    const minute = spanH === 1 ? "2-digit" : undefined;
    return element("span", {
      textContent: moment.toLocaleTimeString([], { hour: "numeric", minute }),
    });
  });
  find("#strip").replaceChildren(...bars);
  find("#ticks").replaceChildren(...ticks);
}

news.addEventListener("change", () => view.hidden || load());
