// SHA-256, as in FIPS 180-4. The browser's own is asynchronous, and absent from a page on plain
// HTTP, where a wearer must still be able to join.

import { toHex } from "./bytes.js";

/** @type {number[]} */
const PRIMES = [];
for (let number = 2; PRIMES.length < 64; number++) {
  if (PRIMES.every((prime) => number % prime)) PRIMES.push(number);
}

/** @param {number} root */
const fractionBits = (root) => ((root % 1) * 2 ** 32) | 0;
const START = Int32Array.from(PRIMES.slice(0, 8), (prime) => fractionBits(Math.sqrt(prime)));
const ROUNDS = Int32Array.from(PRIMES, (prime) => fractionBits(Math.cbrt(prime)));

/** @type {(word: number, bits: number) => number} */
const turn = (word, bits) => (word >>> bits) | (word << (32 - bits));

/**
 * @param {Uint8Array} bytes
 * @returns {string} The digest in hexadecimal.
 */
export function sha256(bytes) {
  const padded = new Uint8Array(64 * Math.ceil((bytes.length + 9) / 64));
  padded.set(bytes);
  padded[bytes.length] = 0x80;
  const view = new DataView(padded.buffer);
  view.setBigUint64(padded.length - 8, BigInt(bytes.length) * 8n);

  const [state, words] = [START.slice(), new Int32Array(64)];
  for (let block = 0; block < padded.length; block += 64) {
    for (let at = 0; at < 16; at++) words[at] = view.getInt32(block + 4 * at);
    compress(state, words);
  }
  state.forEach((word, at) => view.setInt32(4 * at, word));
  return toHex(padded.subarray(0, 32));
}

/**
 * @param {Int32Array} state
 * @param {Int32Array} words A block's 16, with room for the 48 that follow from them.
 */
function compress(state, words) {
  for (let at = 16; at < 64; at++) {
    const early = words[at - 15];
    const late = words[at - 2];
    words[at] =
      words[at - 16] +
      (turn(early, 7) ^ turn(early, 18) ^ (early >>> 3)) +
      words[at - 7] +
      (turn(late, 17) ^ turn(late, 19) ^ (late >>> 10));
  }
  let [a, b, c, d, e, f, g, h] = state;
  for (let at = 0; at < 64; at++) {
    const choice = (turn(e, 6) ^ turn(e, 11) ^ turn(e, 25)) + ((e & f) ^ (~e & g));
    const majority = (turn(a, 2) ^ turn(a, 13) ^ turn(a, 22)) + ((a & b) ^ (a & c) ^ (b & c));
    const carried = h + choice + ROUNDS[at] + words[at];
    h = g;
    g = f;
    f = e;
    e = (d + carried) | 0;
    d = c;
    c = b;
    b = a;
    a = (carried + majority) | 0;
  }
  [a, b, c, d, e, f, g, h].forEach((word, at) => (state[at] += word));
}
