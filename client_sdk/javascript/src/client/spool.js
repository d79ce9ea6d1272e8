// Between `push`, which cannot wait, and the outbox, which must.

import { ignoreStorageError } from "../stores/store.js";

/** @import { Outbox } from "./outbox.js" */

// While nothing can be stored, recognition goes on and memory stays bounded.
const MOST_WAITING = 1000;

export class Spool {
  #outbox;
  /** @type {{kind: string, body: object}[]} */
  #waiting = [];
  #writing = Promise.resolve();
  #closed = false;

  /**
   * Those who have a record half made. Each adds it, and leaves, when it is told to finish.
   * @type {Set<{finish(): void}>}
   */
  unfinished = new Set();

  /** @param {Outbox} outbox */
  constructor(outbox) {
    this.#outbox = outbox;
  }

  /**
   * @param {string} kind
   * @param {object} body
   */
  add(kind, body) {
    if (this.#waiting.length < MOST_WAITING) this.#waiting.push({ kind, body });
    this.#write();
  }

  /** Resolves when all that was pushed is in the outbox. */
  flush() {
    for (const maker of this.unfinished) maker.finish();
    return this.#write();
  }

  /** Drop what waits and whatever follows, since the wearer has been erased. */
  async close() {
    this.#closed = true;
    await this.#writing;
  }

  #write() {
    const written = this.#writing.then(async () => {
      while (this.#waiting.length && !this.#closed) {
        const [{ kind, body }] = this.#waiting;
        await this.#outbox.add(kind, [{ body }]);
        this.#waiting.shift();
      }
    });
    // What could not be stored is tried again with the next, and `flush` reports it.
    this.#writing = written.catch(ignoreStorageError);
    return written;
  }
}
