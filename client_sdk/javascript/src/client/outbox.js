// Records waiting for the service, each under its own key, so that damage to one spares the others.

import { randomHex } from "../bytes.js";
import { OutboxFullError, RefusedError, StorageError, UnreachableError } from "../errors.js";
import { ignoreStorageError, readSealed, seal } from "../stores/store.js";
import { notOurService } from "./transport.js";

/** @import { Store } from "../stores/store.js" */
/** @import { Api } from "./transport.js" */

/**
 * A record that could not be sent. It stays under `key` until someone discards it.
 * @typedef {{key: string, code: string, message: string}} SetAside
 */

// These speak of the record. Any other refusal, such as of the token, would hit every record.
const REJECTIONS = [400, 409, 413, 422];
const MOST_SERVER_ERRORS = 3;

/** @param {string} key */
const nameOf = (key) => key.slice(key.lastIndexOf("/") + 1);

/** @param {string} key */
const reasonOf = (key) => key.replace(/\.record$/, ".reason");

export class Outbox {
  #store;
  #waiting;
  #aside;
  #wearer;
  #capacityBytes;
  #lastNs = 0n;

  /**
   * @param {Store} store
   * @param {string} folder
   * @param {{wearer: string, capacityBytes: number}} options
   */
  constructor(store, folder, { wearer, capacityBytes }) {
    this.#store = store;
    this.#waiting = `${folder}/outbox`;
    this.#aside = `${folder}/set-aside`;
    this.#wearer = wearer;
    this.#capacityBytes = capacityBytes;
  }

  async count() {
    return (await this.#records(this.#waiting)).length;
  }

  /**
   * Store all of these, or throw and store none.
   * @param {string} kind The route that takes them.
   * @param {{id?: string, body: object}[]} records
   * @returns {Promise<string[]>} Their ids.
   */
  async add(kind, records) {
    const files = records.map(({ id = randomHex(16), body }) => ({
      id,
      key: this.#newKey(id),
      text: seal({ wearer: this.#wearer, kind, id, body }),
    }));
    const stored = await this.#stored();
    const sizes = [...stored.map(({ bytes }) => bytes), ...files.map(({ text }) => text.length)];
    if (sizes.reduce((sum, bytes) => sum + bytes, 0) > this.#capacityBytes) {
      throw new OutboxFullError(
        `The outbox has no room for this within its ${this.#capacityBytes} bytes. ` +
          "Call sync(), or raise outboxBytes.",
      );
    }
    try {
      for (const { key, text } of files) await this.#store.put(key, text);
    } catch (error) {
      await Promise.allSettled(files.map(({ key }) => this.#store.delete(key)));
      throw error;
    }
    return files.map(({ id }) => id);
  }

  /**
   * Oldest first. A record is deleted only when the service's receipt names it.
   * @param {Api} api
   */
  async send(api) {
    /** @type {{uploaded: number, setAside: SetAside[], serverError?: UnreachableError}} */
    const delivery = { uploaded: 0, setAside: [] };
    let serverErrors = 0;
    for (const { key } of await this.#records(this.#waiting)) {
      try {
        if (await this.#send(api, key)) delivery.uploaded++;
      } catch (error) {
        if (isAboutTheRecord(error)) {
          delivery.setAside.push(...(await this.#putAside(key, error)));
        } else if (isServerError(error) && ++serverErrors < MOST_SERVER_ERRORS) {
          // One record that trips the service up must not block those behind it.
          delivery.serverError = error;
        } else throw error;
      }
    }
    return delivery;
  }

  /** @returns {Promise<SetAside[]>} */
  async setAside() {
    const lost = { code: "damaged_file", message: "The note of why it was set aside is lost." };
    const found = [];
    for (const { key } of await this.#records(this.#aside)) {
      const reason = await readSealed(this.#store, reasonOf(key)).catch(ignoreStorageError);
      found.push({ key, ...(reason ?? lost) });
    }
    return found;
  }

  async retrySetAside() {
    const records = await this.#records(this.#aside);
    for (const { key } of records) {
      await this.#move(key, this.#waiting);
      await this.#store.delete(reasonOf(key));
    }
    return records.length;
  }

  /** @param {SetAside} record */
  async discard(record) {
    for (const { key } of await this.#records(this.#aside)) {
      if (key === record.key) await this.#delete(key);
    }
  }

  /**
   * Delete every record of a kind, unsent.
   * @param {string} kind
   */
  async withdraw(kind) {
    for (const { key } of await this.#stored()) {
      const record = await readSealed(this.#store, key).catch(ignoreDamage);
      if (record?.kind === kind) await this.#delete(key);
    }
  }

  /**
   * @param {Api} api
   * @param {string} key
   */
  async #send(api, key) {
    const record = await readSealed(this.#store, key);
    // Another process or tab has just sent it.
    if (!record) return false;
    if (record.wearer !== this.#wearer) {
      throw new StorageError(`It belongs to wearer ${record.wearer}.`, { code: "other_wearer" });
    }
    const answer = await api("PUT", `/v1/${record.kind}/${record.id}`, { json: record.body });
    if (answer.json("id").id !== record.id) throw notOurService();
    await this.#store.delete(key);
    return true;
  }

  /**
   * @param {string} key
   * @param {{code: string, message: string}} why
   */
  async #putAside(key, { code, message }) {
    const target = `${this.#aside}/${nameOf(key)}`;
    await this.#store.put(reasonOf(target), seal({ code, message }));
    return (await this.#move(key, this.#aside)) ? [{ key: target, code, message }] : [];
  }

  /**
   * A stop in between leaves two copies, and the service takes a record any number of times.
   * @param {string} key
   * @param {string} folder
   */
  async #move(key, folder) {
    const text = await this.#store.get(key);
    if (text === undefined) return false;
    await this.#store.put(`${folder}/${nameOf(key)}`, text);
    await this.#store.delete(key);
    return true;
  }

  /** @param {string} key */
  async #delete(key) {
    await this.#store.delete(key);
    await this.#store.delete(reasonOf(key));
  }

  async #stored() {
    return [...(await this.#records(this.#waiting)), ...(await this.#records(this.#aside))];
  }

  /** @param {string} folder */
  async #records(folder) {
    return (await this.#store.list(folder)).filter(({ key }) => key.endsWith(".record"));
  }

  /**
   * The time gives the order, and the id keeps records of the same instant apart.
   * @param {string} id
   */
  #newKey(id) {
    const nowNs = BigInt(Date.now()) * 1_000_000n;
    this.#lastNs = nowNs > this.#lastNs ? nowNs : this.#lastNs + 1n;
    return `${this.#waiting}/${String(this.#lastNs).padStart(20, "0")}-${id}.record`;
  }
}

/**
 * @param {unknown} error
 * @returns {error is RefusedError | StorageError}
 */
const isAboutTheRecord = (error) =>
  error instanceof RefusedError
    ? REJECTIONS.includes(error.status)
    : error instanceof StorageError && ["damaged_file", "other_wearer"].includes(error.code);

/** @param {unknown} error */
function ignoreDamage(error) {
  if (!isAboutTheRecord(error)) throw error;
}

/**
 * @param {unknown} error
 * @returns {error is UnreachableError}
 */
const isServerError = (error) => error instanceof UnreachableError && error.code === "server_error";
