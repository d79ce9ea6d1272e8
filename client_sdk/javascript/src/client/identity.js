// Who a device is. Each token is stored before the service hears of it, so none is ever lost.

import { randomHex, utf8 } from "../bytes.js";
import { InputError, RefusedError } from "../errors.js";
import { profileNamed } from "../model.js";
import { sha256 } from "../sha256.js";
import { ignoreStorageError, readSealed, seal } from "../stores/store.js";
import { notOurService } from "./transport.js";

/** @import { Sensors } from "../model.js" */
/** @import { Store } from "../stores/store.js" */
/** @import { Service } from "./transport.js" */

/**
 * As the Python SDK stores it.
 * @typedef {object} Identity
 * @property {string} url
 * @property {string | null} certificate
 * @property {string} wearer
 * @property {string | null} public_key Null until a device that was handed its token has connected.
 * @property {Sensors} sensors
 * @property {string} invite_sha256
 * @property {string} token
 * @property {string | null} next_token Set while it is unknown whether the service has taken it.
 */

/**
 * @typedef {object} Joining
 * @property {string} [name] What operators see.
 * @property {boolean} [consent] Whether this wearer's data may shape other wearers' models.
 * @property {Sensors} [sensors] Left out, it follows their recordings.
 * @property {string} [token] Of your own making, in place of a random one.
 */

const IDENTITY = "identity";
const JOINING = "joining";
// The wearer's id becomes the name of a folder.
const WEARER = /^[\w-]{1,64}$/;
const TOKEN = /^[\w-]{43,128}$/;

/** @param {string} wearer */
export const folderOf = (wearer) => `wearers/${wearer}`;

/** @param {string} invite Its code, or its whole link. */
const codeOf = (invite) => invite.slice(invite.lastIndexOf("#") + 1).trim();

/**
 * @param {Store} store
 * @returns {Promise<Identity | undefined>}
 */
const findIdentity = (store) => readSealed(store, IDENTITY);

/** @param {Store} store */
export async function loadIdentity(store) {
  const identity = await findIdentity(store);
  if (identity) return identity;
  throw new InputError(
    "No wearer has joined in this home. Call Client.join with an invite first.",
    {
      code: "not_joined",
    },
  );
}

/**
 * @param {Store} store
 * @param {string} wearer
 */
export function forgetIdentity(store, wearer) {
  return store.locked(async () => {
    if ((await findIdentity(store))?.wearer === wearer) await store.delete(IDENTITY);
  });
}

/**
 * Repeated after a lost answer, this uses the invite once. Hold the store's lock.
 * @param {Store} store
 * @param {Service} service
 * @param {string} invite
 * @param {Joining & {replace?: boolean}} options
 * @returns {Promise<boolean>} False if the home had joined by this invite already.
 */
export async function join(store, service, invite, { name, consent = false, sensors, ...options }) {
  if (typeof invite !== "string") throw new InputError("join() takes an address and an invite.");
  if (sensors) profileNamed(sensors);
  const attempt = { url: service.url, invite_sha256: sha256(utf8(codeOf(invite))) };
  const present = options.replace ? undefined : await findIdentity(store);
  if (present?.invite_sha256 === attempt.invite_sha256) return false;
  if (present) throw alreadyJoined(present);

  const earlier = await readSealed(store, JOINING).catch(ignoreStorageError);
  const isRepeat = earlier?.url === attempt.url && earlier.invite_sha256 === attempt.invite_sha256;
  const token = options.token ?? (isRepeat ? earlier.token : randomHex(32));
  await store.put(JOINING, seal({ ...attempt, token }));
  const json = { name, consent, sensors, invite: codeOf(invite), token };
  const answer = await service.connect()("POST", "/v1/join", { json });
  const joined = answer.json("wearer", "public_key", "sensors");
  const { wearer, public_key } = joined;
  if (typeof wearer !== "string" || !WEARER.test(wearer)) throw notOurService();
  await begin(store, { ...attempt, wearer, public_key, sensors: joined.sensors, token });
  await store.delete(JOINING);
  return true;
}

/**
 * Take a token that was given elsewhere. Hold the store's lock.
 * @param {Store} store
 * @param {Service} service
 * @param {{wearer: string, token: string, sensors?: Sensors}} joined
 * @param {{replace?: boolean}} options
 */
export async function adopt(
  store,
  { url },
  { wearer, token, sensors = "accel+gyro" },
  { replace },
) {
  if (!WEARER.test(wearer ?? "") || !TOKEN.test(token ?? "")) {
    throw new InputError("adopt() takes the wearer and the token that joining gave.");
  }
  profileNamed(sensors);
  const present = replace ? undefined : await findIdentity(store);
  if (present?.wearer === wearer) return;
  if (present) throw alreadyJoined(present);
  await begin(store, { url, invite_sha256: "", wearer, public_key: null, sensors, token });
}

/** @param {Identity} present */
const alreadyJoined = ({ wearer }) =>
  new InputError(
    `Wearer ${wearer} has already joined in this home. Open it with Client.open, choose another ` +
      "home, or pass replace: true.",
    { code: "already_joined" },
  );

/**
 * Do what was left for the next connection: pin the key, and finish replacing the token.
 * Hold the store's lock from reading `identity`.
 * @param {Store} store
 * @param {Service} service
 * @param {Identity} identity
 */
export async function settle(store, service, identity) {
  if (identity.next_token) {
    await rotate(service, identity.token, identity.next_token);
    identity = await save(store, { ...identity, token: identity.next_token, next_token: null });
  }
  if (!identity.public_key) {
    const answer = await service.connect(identity.token)("GET", "/v1/me/key");
    const { wearer, public_key } = answer.json("wearer", "public_key");
    if (wearer !== identity.wearer) {
      throw new InputError(`The token is wearer ${wearer}'s.`, { code: "other_wearer" });
    }
    identity = await save(store, { ...identity, public_key });
  }
  return identity;
}

/**
 * @param {Store} store
 * @param {Identity} identity
 */
export const beginRotation = (store, identity) =>
  save(store, { ...identity, next_token: identity.next_token ?? randomHex(32) });

/**
 * @param {Service} service
 * @param {string} token
 * @param {string} nextToken
 */
async function rotate(service, token, nextToken) {
  try {
    const json = { token: nextToken };
    (await service.connect(token)("POST", "/v1/me/token", { json })).json("token");
  } catch (error) {
    if (!(error instanceof RefusedError && error.status === 401)) throw error;
    // An earlier try may have arrived, and only its answer been lost.
    (await service.connect(nextToken)("GET", "/v1/me")).json("id");
  }
}

/**
 * @param {Store} store
 * @param {Omit<Identity, "certificate" | "next_token">} identity
 */
async function begin(store, identity) {
  // An imported wearer has the same id in every service, and each numbers its releases from 1.
  await store.delete(`${folderOf(identity.wearer)}/releases`);
  await save(store, { ...identity, certificate: null, next_token: null });
}

/**
 * @param {Store} store
 * @param {Identity} identity
 */
async function save(store, identity) {
  await store.put(IDENTITY, seal(identity));
  return identity;
}
