// What the page remembers beside the SDK's home: the wearer's choices, and the service's last
// answers, so that it is whole without a connection.

const KEY = "actiserv.page.1";

/**
 * @typedef {{name: string, colour: string, known: boolean, dropped?: boolean}} Choice
 * @typedef {{id: number, start: string, end: string, guess: string}} Asked
 *
 * @typedef {object} Me
 * @property {string} name
 * @property {boolean} consent
 * @property {string | null} [timezone]
 * @property {Record<string, number>} labelled_s
 *
 * @typedef {object} Memory
 * @property {string} [invite] The one that this phone joined by.
 * @property {boolean} [shareTimeline]
 * @property {boolean} [shareWear]
 * @property {boolean} [forgetWear] The service has yet to hear that sharing was switched off.
 * @property {Me} [me]
 * @property {Choice[]} [activities]
 * @property {Asked[]} [questions]
 * @property {number[]} [answered] Questions that the service may not yet know to be settled.
 * @property {import("./day.js").Week} [week]
 */

/**
 * Read anew each time, since another tab may have changed it.
 * @returns {Memory}
 */
export function memory() {
  try {
    return JSON.parse(localStorage.getItem(KEY) ?? "{}");
  } catch {
    return {};
  }
}

/** @param {Memory} changes */
export const remember = (changes) =>
  localStorage.setItem(KEY, JSON.stringify({ ...memory(), ...changes }));

export const forget = () => localStorage.removeItem(KEY);
