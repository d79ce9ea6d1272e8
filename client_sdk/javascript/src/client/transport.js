// HTTP, with every failure sorted into "could not reach" or "was refused".

import { joined } from "../bytes.js";
import { BusyError, InputError, RefusedError, UnreachableError } from "../errors.js";

const LARGEST_ANSWER = 64 * 1024 * 1024;
const SHORTEST_PAUSE_S = 0.1;
const LONGEST_PAUSE_S = 3600;
// `fetch` does not say how an upload is getting on, so a large one is given time at this speed.
const SLOWEST_BYTES_PER_S = 10_000;

/**
 * @typedef {object} NetworkOptions
 * @property {typeof fetch} [fetch] In place of the global one.
 * @property {number} [timeoutS] For each step of a request; 30 by default.
 * @property {number} [patienceS] How long to wait for a busy service; 10 by default.
 *
 * @typedef {{json?: unknown, etag?: string, mostBytes?: number}} RequestOptions
 * @typedef {(method: string, path: string, options?: RequestOptions) => Promise<Answer>} Api
 */

/** @param {number} seconds */
export const sleep = (seconds) => new Promise((resolve) => setTimeout(resolve, 1000 * seconds));

export const steadyClockS = () => performance.now() / 1000;

export const notOurService = () =>
  new UnreachableError(
    "The answer did not come from ActiServ. Check the address, and any proxy or sign-in page " +
      "of the network.",
    { code: "bad_answer" },
  );

export class Answer {
  /**
   * @param {Response} response
   * @param {Uint8Array<ArrayBuffer>} content
   */
  constructor({ status, headers }, content) {
    this.status = status;
    this.headers = headers;
    this.content = content;
  }

  /**
   * The document, which has these keys unless something else answered for the service.
   * @param {string[]} keys
   * @returns {any}
   */
  json(...keys) {
    try {
      const document = JSON.parse(new TextDecoder().decode(this.content));
      if (keys.every((key) => key in document)) return document;
    } catch {
      // Not JSON, or not an object.
    }
    throw notOurService();
  }
}

/** How to reach a service. It holds no socket, only how long it was asked to stay away. */
export class Service {
  #fetch;
  #timeoutS;
  #patienceS;
  #quietUntilS = 0;

  /**
   * @param {string | URL} url
   * @param {NetworkOptions} [options]
   */
  constructor(url, { fetch: send, timeoutS = 30, patienceS = 10 } = {}) {
    this.url = serviceUrl(url);
    /** @type {(url: string, request: RequestInit) => Promise<Response>} */
    this.#fetch = (url, request) => (send ?? fetch)(url, request);
    this.#timeoutS = timeoutS;
    this.#patienceS = patienceS;
  }

  /**
   * @param {string} [token]
   * @returns {Api} It resolves to a successful answer, after waiting as the service asks.
   */
  connect(token) {
    return async (method, path, { json, etag, mostBytes = LARGEST_ANSWER } = {}) => {
      const body = json === undefined ? undefined : JSON.stringify(json);
      const headers = {
        ...(token && { Authorization: `Bearer ${token}` }),
        ...(body && { "Content-Type": "application/json" }),
        ...(etag && { "If-None-Match": etag }),
      };
      const giveUpS = steadyClockS() + this.#patienceS;
      for (;;) {
        await this.#keepQuiet(giveUpS);
        const answer = await this.#exchange(path, { method, headers, body }, mostBytes);
        if ((answer.status >= 200 && answer.status < 300) || answer.status === 304) return answer;
        const pauseS = pauseAskedS(answer);
        if (pauseS === null) throw failure(answer, this.url);
        // Devices that were turned away together must not come back together.
        this.#quietUntilS = steadyClockS() + pauseS * (1 + Math.random() / 2);
      }
    };
  }

  /** @param {number} giveUpS */
  async #keepQuiet(giveUpS) {
    const waitS = this.#quietUntilS - steadyClockS();
    if (waitS <= 0) return;
    if (this.#quietUntilS > giveUpS) {
      const message = `${this.url} is busy. Try again in ${Math.ceil(waitS)} s.`;
      throw new BusyError(message, { retryAfterS: waitS });
    }
    await sleep(waitS);
  }

  /**
   * @param {string} path
   * @param {RequestInit & {body?: string}} request
   * @param {number} mostBytes
   */
  async #exchange(path, request, mostBytes) {
    const watchdog = new AbortController();
    /** @param {number} seconds */
    const abortAfter = (seconds) =>
      setTimeout(() => watchdog.abort(new Error("it took too long")), 1000 * seconds);
    let timer = abortAfter(this.#timeoutS + (request.body?.length ?? 0) / SLOWEST_BYTES_PER_S);
    try {
      const response = await this.#fetch(this.url + path, {
        ...request,
        signal: watchdog.signal,
        redirect: "manual",
        cache: "no-store",
        credentials: "omit",
      });
      const reader = response.body?.getReader();
      const chunks = [];
      for (let length = 0; length <= mostBytes;) {
        clearTimeout(timer);
        timer = abortAfter(this.#timeoutS);
        const chunk = (await reader?.read())?.value;
        if (!chunk) return new Answer(response, joined(chunks));
        chunks.push(chunk);
        length += chunk.length;
      }
      await reader?.cancel();
    } catch (error) {
      throw unreachable(error, this.url);
    } finally {
      clearTimeout(timer);
    }
    throw notOurService();
  }
}

/**
 * @param {any} cause
 * @param {string} url
 */
function unreachable(cause, url) {
  // Node wraps the reason. A browser gives none, and says the same for an origin that is refused.
  const reason = cause?.cause ?? cause;
  if (/CERT|UNABLE_TO_VERIFY/.test(reason?.code)) {
    return new UnreachableError(
      `The certificate of ${url} is not trusted: ${reason.message}. Use the name that it was ` +
        "made for, and give the service's authority.pem as NODE_EXTRA_CA_CERTS.",
      { code: "untrusted_certificate", cause },
    );
  }
  const elsewhere = globalThis.location && !url.startsWith(location.origin);
  return new UnreachableError(
    `Cannot reach ${url}: ${reason?.message || reason?.code}. Check the address, and that the ` +
      `service is running${elsewhere ? ` and allows the origin ${location.origin}` : ""}.`,
    { cause },
  );
}

/**
 * @param {Answer} answer
 * @param {string} url
 */
function failure(answer, url) {
  const { status } = answer;
  if (status >= 500) {
    const message = `${url} answered with error ${status}. Try again later, or see its log.`;
    return new UnreachableError(message, { code: "server_error" });
  }
  try {
    const { code, message } = answer.json("code", "message");
    return new RefusedError(String(message), { code: String(code), status });
  } catch (error) {
    const message = "A proxy refused the size. Raise its limit.";
    return status === 413 ? new RefusedError(message, { code: "too_large", status }) : error;
  }
}

/** @param {Answer} answer */
function pauseAskedS({ status, headers }) {
  const asked = headers.get("Retry-After");
  if (status !== 429 && !(status >= 500 && asked)) return null;
  const readings = asked ? [Number(asked), (Date.parse(asked) - Date.now()) / 1000] : [];
  const pauseS = readings.find((seconds) => !Number.isNaN(seconds)) ?? 1;
  return Math.min(Math.max(pauseS, SHORTEST_PAUSE_S), LONGEST_PAUSE_S);
}

/** @param {string | URL} text */
function serviceUrl(text) {
  try {
    const { protocol, origin, pathname } = new URL(text);
    if (["http:", "https:"].includes(protocol)) return (origin + pathname).replace(/\/+$/, "");
  } catch {
    // Refused below, as any other scheme is.
  }
  throw new InputError(
    `"${text}" is no address of a service. Write it as https://host or http://host:port.`,
    { code: "bad_url" },
  );
}
