// Node's home: a folder laid out as the Python SDK's, whose files are whole or absent whenever the
// process is killed or the power fails.

import * as fs from "node:fs/promises";
import { homedir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

import { randomHex } from "../bytes.js";
import { OutboxFullError, StorageError } from "../errors.js";

/** @import { Store } from "./store.js" */

const PARTIAL = ".partial";
const ABANDONED_AFTER_MS = 3_600_000;
const LOCK_RENEWED_MS = 1000;
const LOCK_STALE_MS = 10_000;
const LOCK_POLL_MS = 25;

/** @param {unknown} error */
const codeOf = (error) => /** @type {NodeJS.ErrnoException} */ (error).code ?? "";

/** @param {unknown} error */
function ignoreMissing(error) {
  if (codeOf(error) !== "ENOENT") throw error;
  return undefined;
}

/** @implements {Store} */
export class FolderStore {
  #home;

  /** @param {string} home */
  constructor(home) {
    this.#home = resolve(home.replace(/^~(?=$|[/\\])/, homedir));
  }

  /** @param {string} key */
  get(key) {
    return this.#at(key, (path) => fs.readFile(path, "utf8").catch(ignoreMissing));
  }

  /**
   * @param {string} key
   * @param {string} text
   */
  put(key, text) {
    return this.#at(key, (path) => writeAtomically(path, text));
  }

  /** @param {string} key */
  delete(key) {
    return this.#at(key, (path) => fs.rm(path, { recursive: true, force: true }));
  }

  /** @param {string} folder */
  list(folder) {
    return this.#at(folder, async (path) => {
      const found = [];
      for (const name of ((await fs.readdir(path).catch(ignoreMissing)) ?? []).sort()) {
        const file = await fs.stat(join(path, name)).catch(ignoreMissing);
        if (!file) continue;
        if (!name.endsWith(PARTIAL)) found.push({ key: `${folder}/${name}`, bytes: file.size });
        else if (Date.now() - file.mtimeMs > ABANDONED_AFTER_MS) {
          await fs.rm(join(path, name), { force: true });
        }
      }
      return found;
    });
  }

  /**
   * Node cannot lock a file. The lock is a folder that its holder keeps touching, so that a kill
   * frees it after ten seconds.
   * @template T
   * @param {() => Promise<T>} work
   * @returns {Promise<T>}
   */
  async locked(work) {
    const lock = await this.#at("lock", acquire);
    const renew = () => fs.utimes(lock, new Date(), new Date()).catch(() => {});
    const renewal = setInterval(renew, LOCK_RENEWED_MS);
    try {
      return await work();
    } finally {
      clearInterval(renewal);
      await this.delete("lock");
    }
  }

  /**
   * @template T
   * @param {string} key
   * @param {(path: string) => Promise<T>} use
   */
  async #at(key, use) {
    const path = join(this.#home, key);
    try {
      return await use(path);
    } catch (cause) {
      if (["ENOSPC", "EDQUOT", "EFBIG"].includes(codeOf(cause))) {
        const message = `The disk has no room for ${path}. Free some, and try again.`;
        throw new OutboxFullError(message, { code: "disk_full", cause });
      }
      throw new StorageError(`Cannot use ${path}: ${codeOf(cause) || cause}.`, { cause });
    }
  }
}

/** @param {string} lock */
async function acquire(lock) {
  await makeFolder(dirname(lock));
  for (;;) {
    try {
      await fs.mkdir(lock);
      return lock;
    } catch (error) {
      if (codeOf(error) !== "EEXIST") throw error;
    }
    const held = await fs.stat(lock).catch(ignoreMissing);
    if (held && Math.abs(Date.now() - held.mtimeMs) > LOCK_STALE_MS) {
      await fs.rmdir(lock).catch(ignoreMissing);
    }
    await sleep(LOCK_POLL_MS);
  }
}

/**
 * Only the owner can read the result.
 * @param {string} path
 * @param {string} text
 */
async function writeAtomically(path, text) {
  await makeFolder(dirname(path));
  const partial = join(dirname(path), randomHex(8) + PARTIAL);
  try {
    const file = await fs.open(partial, "wx", 0o600);
    try {
      await file.writeFile(text);
      await file.sync();
    } finally {
      await file.close();
    }
    await fs.rename(partial, path);
  } finally {
    await fs.rm(partial, { force: true });
  }
  await flushFolder(dirname(path));
}

/** @param {string} folder */
async function makeFolder(folder) {
  if (await fs.stat(folder).catch(ignoreMissing)) return;
  await makeFolder(dirname(folder));
  await fs.mkdir(folder, { recursive: true, mode: 0o700 });
  await flushFolder(dirname(folder));
}

/**
 * A new name is on the disk only once its folder is. Not every system can be asked.
 * @param {string} folder
 */
async function flushFolder(folder) {
  const opened = await fs.open(folder).catch(() => null);
  await opened?.sync().catch(() => {});
  await opened?.close();
}
