// ActiServ's SDK. The names here are its whole public interface.

export { Client } from "./client/client.js";
export {
  ActiServError,
  BusyError,
  InputError,
  ModelError,
  OutboxFullError,
  RefusedError,
  StorageError,
  UnreachableError,
} from "./errors.js";
export { Model } from "./model.js";
export { Recognizer } from "./recognizer.js";
export { Result } from "./result.js";
export { IndexedStore } from "./stores/indexed.js";

/** @typedef {import("./checks.js").Samples} Samples */
/** @typedef {import("./client/outbox.js").SetAside} SetAside */
/** @typedef {import("./client/releases.js").Release} Release */
/** @typedef {import("./client/updates.js").Question} Question */
/** @typedef {import("./client/updates.js").Suspect} Suspect */
/** @typedef {import("./client/updates.js").SyncReport} SyncReport */
/** @typedef {import("./model.js").Sensors} Sensors */
/** @typedef {import("./stores/store.js").Store} Store */
