// Bytes as text, in browsers and Node alike.

// An argument list has a limit, which differs between engines.
const ARGUMENTS = 8192;

/** @param {string} text */
export const utf8 = (text) => new TextEncoder().encode(text);

/** @param {Uint8Array} bytes */
export const toHex = (bytes) =>
  Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");

/** @param {number} byteCount */
export const randomHex = (byteCount) => toHex(crypto.getRandomValues(new Uint8Array(byteCount)));

/** @param {Uint8Array} bytes */
export function toBase64(bytes) {
  let letters = "";
  for (let at = 0; at < bytes.length; at += ARGUMENTS) {
    letters += String.fromCharCode(...bytes.subarray(at, at + ARGUMENTS));
  }
  return btoa(letters);
}

/** @param {string} text */
export const fromBase64 = (text) => Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));

/** @param {Uint8Array[]} parts */
export function joined(parts) {
  const whole = new Uint8Array(parts.reduce((length, part) => length + part.length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}
