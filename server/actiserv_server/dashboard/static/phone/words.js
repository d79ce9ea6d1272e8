// Activities, times and numbers as a wearer reads them.

export const OTHER = "other";

/** @param {string} activity */
export const named = (activity) => (activity === OTHER ? "something else" : activity);

/** @param {Date} moment */
export const clock = (moment) => moment.toLocaleTimeString([], { timeStyle: "short" });

/** @param {number} count */
export const counted = (count) => Math.round(count).toLocaleString();

/** @param {number} minutes */
export function duration(minutes) {
  const whole = Math.round(minutes);
  if (minutes && minutes < 1) return `${Math.round(60 * minutes)} s`;
  return whole < 60 ? `${whole} min` : `${Math.floor(whole / 60)} h ${whole % 60} min`;
}

/**
 * As the API writes it, such as 2026-06-01.
 * @param {Date} moment
 */
export const localDate = (moment) =>
  new Date(moment.getTime() - 60_000 * moment.getTimezoneOffset()).toISOString().slice(0, 10);

/** @param {number} days */
export function daysAgo(days) {
  const moment = new Date();
  moment.setDate(moment.getDate() - days);
  return moment;
}

/** @param {Date} moment */
export function dayName(moment) {
  if (localDate(moment) === localDate(daysAgo(0))) return "Today";
  if (localDate(moment) === localDate(daysAgo(1))) return "Yesterday";
  return moment.toLocaleDateString([], { weekday: "long", day: "numeric", month: "short" });
}
