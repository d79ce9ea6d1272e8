// Everything that the SDK throws on purpose. The classes and codes are the Python SDK's.

/** The base of all errors. `code` is stable; the message names the cause and the remedy. */
export class ActiServError extends Error {
  static code = "error";

  /**
   * @param {string} message
   * @param {{code?: string, cause?: unknown}} [options]
   */
  constructor(message, { code, ...options } = {}) {
    super(message, options);
    this.name = new.target.name;
    this.code = code ?? new.target.code;
  }
}

/** Samples or an argument cannot be used. */
export class InputError extends ActiServError {
  static code = "bad_input";
}

/** A model or mask is damaged, forged, or not made for this use. */
export class ModelError extends ActiServError {
  static code = "damaged_model";
}

/** The service gave no usable answer. Nothing is lost; try again later. */
export class UnreachableError extends ActiServError {
  static code = "unreachable";
}

/** The service asked to be left alone for `retryAfterS` seconds. */
export class BusyError extends UnreachableError {
  static code = "busy";

  /**
   * @param {string} message
   * @param {{retryAfterS: number}} options
   */
  constructor(message, { retryAfterS }) {
    super(message);
    this.retryAfterS = retryAfterS;
  }
}

/** The service understood and said no, with its own `code`. Asking again will not help. */
export class RefusedError extends ActiServError {
  static code = "refused";

  /**
   * @param {string} message
   * @param {{code: string, status: number}} options
   */
  constructor(message, { code, status }) {
    super(message, { code });
    this.status = status;
  }
}

/** A device's own storage cannot be read or written. */
export class StorageError extends ActiServError {
  static code = "storage";
}

/** There is no room for a record. Nothing that was waiting has been dropped. */
export class OutboxFullError extends StorageError {
  static code = "outbox_full";
}
