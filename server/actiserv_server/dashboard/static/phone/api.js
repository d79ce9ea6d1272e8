// The device API, and who this phone is to it.

const KEY = "actiserv.identity.1";
const PATIENCE_MS = 60_000;

export class Refused extends Error {
  constructor(status, problem) {
    super(problem.message);
    Object.assign(this, { status, code: problem.code });
  }
}

export class Unreachable extends Error {
  message = "The service cannot be reached. Check your connection.";
}

/** `{wearer, token, invite}` once joined; `joining` holds a token whose answer has yet to come. */
export const identity = () => JSON.parse(localStorage.getItem(KEY)) ?? {};

export const remember = (who) => localStorage.setItem(KEY, JSON.stringify(who));

export function randomHex(bytes) {
  const values = crypto.getRandomValues(new Uint8Array(bytes));
  return Array.from(values, (value) => value.toString(16).padStart(2, "0")).join("");
}

export async function call(method, path, body, patienceMs = PATIENCE_MS) {
  const { token } = identity();
  let response, answer;
  try {
    response = await fetch(`/v1${path}`, {
      method,
      body: body && JSON.stringify(body),
      headers: { "Content-Type": "application/json", Authorization: `Bearer ${token}` },
      signal: AbortSignal.timeout(patienceMs),
    });
    const isZip = response.headers.get("Content-Type") === "application/zip";
    answer = response.status === 204 ? null : await (isZip ? response.blob() : response.json());
  } catch {
    throw new Unreachable();
  }
  if (response.ok) return answer;
  if (response.status >= 500 || response.status === 429 || !answer?.code) throw new Unreachable();
  throw new Refused(response.status, answer);
}

export async function join(invite, details) {
  // The token is ours and saved first, so that a lost answer does not waste the invite.
  const { joining } = identity();
  const token = joining?.invite === invite ? joining.token : randomHex(32);
  remember({ ...identity(), joining: { invite, token } });
  const { wearer } = await call("POST", "/join", { invite, token, ...details });
  remember({ wearer, token, invite });
}
