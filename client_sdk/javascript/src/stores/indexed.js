// A browser's home: an IndexedDB database.
//
// Safari closes the connections of tabs in the background. So none is kept: each operation opens
// its own, and is tried again if that one is closed under it.

import { OutboxFullError, StorageError } from "../errors.js";

/** @import { Store } from "./store.js" */

const TRIES = 3;
const PAUSE_MS = 100;

/** @param {string} folder */
const bounds = (folder) => [`${folder}/`, `${folder}/\uffff`];

/** @implements {Store} */
export class IndexedStore {
  #name;

  /** @param {string} name The database's. */
  constructor(name) {
    this.#name = name;
  }

  /**
   * @param {string} key
   * @returns {Promise<string | undefined>}
   */
  async get(key) {
    return (await this.#run("readonly", (files) => files.get(key))).result?.text;
  }

  /**
   * @param {string} key
   * @param {string} text
   */
  async put(key, text) {
    await this.#run("readwrite", (files) => files.put({ key, text, bytes: text.length }));
  }

  /** @param {string} key */
  async delete(key) {
    const [first, last] = bounds(key);
    await this.#run("readwrite", (files) => {
      files.delete(key);
      files.delete(IDBKeyRange.bound(first, last));
    });
  }

  /** @param {string} folder */
  list(folder) {
    const [first, last] = bounds(folder);
    return this.#run("readonly", (files) => {
      /** @type {{key: string, bytes: number}[]} */
      const found = [];
      // The index has the sizes, so no recording is read for this.
      const request = files.index("sizes").openKeyCursor(IDBKeyRange.bound([first], [last]));
      request.onsuccess = () => {
        if (!request.result) return;
        const [key, bytes] = /** @type {[string, number]} */ (request.result.key);
        found.push({ key, bytes });
        request.result.continue();
      };
      return found;
    });
  }

  /**
   * @template T
   * @param {() => Promise<T>} work
   * @returns {Promise<T>}
   */
  async locked(work) {
    // A page on plain HTTP has no locks.
    return navigator.locks ? navigator.locks.request(this.#name, work) : work();
  }

  /**
   * @template T
   * @param {"readonly" | "readwrite"} mode
   * @param {(files: IDBObjectStore) => T} use
   * @returns {Promise<T>}
   */
  async #run(mode, use) {
    for (let tries = 1; ; tries++) {
      try {
        return await transact(await open(this.#name), mode, use);
      } catch (cause) {
        if (cause instanceof DOMException && cause.name === "QuotaExceededError") {
          const message = "The browser has no room for this. Free some, and try again.";
          throw new OutboxFullError(message, { code: "disk_full", cause });
        }
        if (tries === TRIES) {
          throw new StorageError(`The browser's storage cannot be used: ${cause}`, { cause });
        }
        await new Promise((resolve) => setTimeout(resolve, PAUSE_MS * tries));
      }
    }
  }
}

/**
 * @param {string} name
 * @returns {Promise<IDBDatabase>}
 */
function open(name) {
  return new Promise((resolve, reject) => {
    const request = indexedDB.open(name, 1);
    request.onupgradeneeded = () => {
      const files = request.result.createObjectStore("files", { keyPath: "key" });
      files.createIndex("sizes", ["key", "bytes"]);
    };
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

/**
 * @template T
 * @param {IDBDatabase} database
 * @param {"readonly" | "readwrite"} mode
 * @param {(files: IDBObjectStore) => T} use
 * @returns {Promise<T>}
 */
async function transact(database, mode, use) {
  try {
    const transaction = database.transaction("files", mode, { durability: "strict" });
    const outcome = use(transaction.objectStore("files"));
    return await new Promise((resolve, reject) => {
      transaction.oncomplete = () => resolve(outcome);
      transaction.onabort = () => reject(transaction.error);
    });
  } finally {
    database.close();
  }
}
