// The releases on a device: verified before they are stored, and again whenever they are read.

import { fromBase64, joined, toBase64, utf8 } from "../bytes.js";
import { ActiServError, ModelError } from "../errors.js";
import { Model } from "../model.js";
import { sha256 } from "../sha256.js";
import { readSealed, seal } from "../stores/store.js";

/** @import { Store } from "../stores/store.js" */

/**
 * A model that the service signed for this wearer. `number` rises with every release.
 * @typedef {Readonly<{number: number, stage: string, model: Model}>} Release
 *
 * @typedef {object} Signed A release as the service states it.
 * @property {number} number
 * @property {string} stage
 * @property {string} sensors
 * @property {string} set_sha256
 * @property {string | null} mask_sha256
 * @property {string | null} mask
 * @property {string} signature
 */

/** The last two are kept, so that damage to the newest leaves a model to run. */
export class Releases {
  #store;
  #folder;
  #signer;
  /** @type {Release | null} */
  current = null;

  /**
   * @param {Store} store
   * @param {string} folder
   * @param {() => {wearer: string, public_key: string | null}} signer
   */
  constructor(store, folder, signer) {
    this.#store = store;
    this.#folder = `${folder}/releases`;
    this.#signer = signer;
  }

  /** Take the newest that can be read, which another process or tab may have fetched. */
  async load() {
    for (const number of await this.#numbers()) {
      if (this.current && this.current.number >= number) return;
      const release = await this.#read(number);
      if (release) this.#take(release);
    }
  }

  async highestNumber() {
    return Math.max(this.current?.number ?? 0, ...(await this.#numbers()));
  }

  /** @param {Signed} signed */
  async requireSigned(signed) {
    const { wearer, public_key } = this.#signer();
    const { number, stage, sensors, set_sha256, mask_sha256 } = signed;
    const lines = ["actiserv release 1", wearer, number, stage, sensors, set_sha256, mask_sha256];
    const statement = utf8(`${lines.join("\n")}\n`);
    if (Number.isInteger(number) && (await verifies(public_key, signed.signature, statement))) {
      return;
    }
    throw new ModelError(
      "The release was not signed for this wearer by the service that they joined. " +
        "The present model stays in use; tell the operator.",
      { code: "bad_signature" },
    );
  }

  /**
   * @param {Signed} signed
   * @param {Uint8Array} setBytes
   */
  async install(signed, setBytes) {
    const [release, previous] = [await this.#verified(signed, setBytes), this.current];
    await this.#store.put(this.#key(release.number), seal({ signed, set: toBase64(setBytes) }));
    this.#take(release);
    for (const number of await this.#numbers()) {
      if (previous && number < previous.number) await this.#store.delete(this.#key(number));
    }
  }

  /** @param {Release} release */
  #take(release) {
    // Two syncs may overlap.
    if (!this.current || release.number > this.current.number) this.current = release;
  }

  /**
   * @param {Signed} signed
   * @param {Uint8Array} setBytes
   * @returns {Promise<Release>}
   */
  async #verified(signed, setBytes) {
    await this.requireSigned(signed);
    const mask = signed.mask_sha256 ? decoded(signed.mask) : null;
    if (sha256(setBytes) !== signed.set_sha256 || (mask && sha256(mask) !== signed.mask_sha256)) {
      throw new ModelError(
        "The download is not what the service signed. The present model stays in use; sync again.",
      );
    }
    const model = await Model.load(mask ? joined([setBytes, mask]) : setBytes);
    return Object.freeze({ number: signed.number, stage: signed.stage, model });
  }

  /** @param {number} number */
  async #read(number) {
    try {
      const stored = await readSealed(this.#store, this.#key(number));
      return stored ? await this.#verified(stored.signed, decoded(stored.set)) : null;
    } catch (error) {
      // The next sync fetches it again.
      if (error instanceof ActiServError) return null;
      throw error;
    }
  }

  /** Newest first. */
  async #numbers() {
    const listed = await this.#store.list(this.#folder);
    const numbers = listed.map(({ key }) => Number(key.slice(this.#folder.length + 1)));
    return numbers.filter(Number.isInteger).sort((one, other) => other - one);
  }

  /** @param {number} number */
  #key(number) {
    return `${this.#folder}/${String(number).padStart(6, "0")}`;
  }
}

/**
 * What is not base64 becomes nothing, which no hash or signature matches.
 * @param {string | null} text
 */
function decoded(text) {
  try {
    return fromBase64(text ?? "");
  } catch {
    return new Uint8Array();
  }
}

/**
 * @param {string | null} publicKey
 * @param {string} signature
 * @param {Uint8Array<ArrayBuffer>} statement
 */
async function verifies(publicKey, signature, statement) {
  try {
    const { subtle } = crypto;
    const key = await subtle.importKey("raw", decoded(publicKey), "Ed25519", false, ["verify"]);
    return await subtle.verify("Ed25519", key, decoded(signature), statement);
  } catch (cause) {
    if (crypto.subtle && /** @type {Error} */ (cause).name !== "NotSupportedError") return false;
    throw new ModelError(
      "This browser cannot check a release's Ed25519 signature. Use HTTPS and a current browser.",
      { code: "cannot_verify", cause },
    );
  }
}
