// This phone's client: how it comes by one, and how it lets go of it.

import { forget, remember } from "./memory.js";
import { ActiServError, Client } from "./sdk.js";
import { adoptEarlier, earlierToken, forgetEarlier } from "./takeover.js";

// Someone who has tapped a button is better told that the service is busy than kept waiting.
const OPTIONS = { patienceS: 2 };
const CODE = /^actiserv:([\w-]+):([\w-]+)$/;

/** @type {Client | null} */
let opened = null;

export const hasJoined = () => opened !== null;

export function client() {
  if (!opened) throw new Error("This phone has not joined. Open your invite's link.");
  return opened;
}

export async function open() {
  try {
    opened = await Client.open(OPTIONS);
  } catch (error) {
    if (!(error instanceof ActiServError && error.code === "not_joined")) throw error;
    opened = await adoptEarlier(OPTIONS);
  }
}

/**
 * @param {string} invite
 * @param {{name?: string, consent: boolean}} details
 */
export async function join(invite, details) {
  const options = { ...OPTIONS, ...details, token: earlierToken(invite), replace: true };
  become(await Client.join(location.origin, invite, options));
  remember({ invite });
}

/** An iPhone keeps an installed page's storage apart from Safari's. This carries the wearer over. */
export async function movingCode() {
  const { wearer, token } = await client().credentials();
  return `actiserv:${wearer}:${token}`;
}

/**
 * @param {string} text
 * @returns {Promise<boolean>} False if it is no such code.
 */
export async function moveIn(text) {
  const [, wearer, token] = CODE.exec(text) ?? [];
  if (!token) return false;
  become(await Client.adopt(location.origin, { wearer, token }, { ...OPTIONS, replace: true }));
  return true;
}

/** What is unsent stays, in case an operator invites the same wearer again. */
export const leave = () => become(null);

/** @param {Client | null} next One wearer's choices are never another's. */
function become(next) {
  opened = next;
  forget();
  forgetEarlier();
}
