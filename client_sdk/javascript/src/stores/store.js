// Where a device keeps things: texts under keys such as `wearers/ID/outbox/NAME`.
//
// Each is sealed as in the Python SDK, so that damage shows: the line
// `actiserv 1 <SHA-256 of the rest>`, and then a JSON object.

import { utf8 } from "../bytes.js";
import { StorageError } from "../errors.js";
import { sha256 } from "../sha256.js";

/**
 * @typedef {object} Store
 * @property {(key: string) => Promise<string | undefined>} get
 * @property {(key: string, text: string) => Promise<void>} put Whole or not at all, and durably.
 * @property {(key: string) => Promise<void>} delete A key, or a folder with all that is in it.
 * @property {(folder: string) => Promise<{key: string, bytes: number}[]>} list In the keys' order.
 * @property {<T>(work: () => Promise<T>) => Promise<T>} locked One process or tab at a time.
 */

/** @param {string} content */
const firstLine = (content) => `actiserv 1 ${sha256(utf8(content))}`;

/** @param {object} document */
export function seal(document) {
  const content = JSON.stringify(document);
  return `${firstLine(content)}\n${content}`;
}

/**
 * @param {Store} store
 * @param {string} key
 * @returns {Promise<any>} Undefined if there is no such key.
 */
export async function readSealed(store, key) {
  const text = await store.get(key);
  if (text === undefined) return undefined;
  const content = text.slice(text.indexOf("\n") + 1);
  if (!text.startsWith(`${firstLine(content)}\n`)) {
    throw new StorageError(`${key} is damaged, or from a later version.`, { code: "damaged_file" });
  }
  return JSON.parse(content);
}

/**
 * For `catch`, where what is stored is only a convenience.
 * @param {unknown} error
 */
export function ignoreStorageError(error) {
  if (!(error instanceof StorageError)) throw error;
}
