// A bounded sample of unlabelled motion: pieces of about 20 s, with an allowance for each activity,
// so that hours of sitting leave room for the stairs.

import { HOP_S } from "../grid.js";
import { countsOf } from "../result.js";
import { localText } from "./clock.js";
import { follows, signalOf } from "./runs.js";

/** @import { Result } from "../result.js" */
/** @import { Listener } from "./following.js" */
/** @import { Spool } from "./spool.js" */

const PIECE_WINDOWS = 15;
const FEWEST_WINDOWS = 3;
const ALLOWED_PIECES = 60;
const PIECES_AN_HOUR = 1;

/** All of a client's recognisers draw on one. */
export class Allowance {
  /** @type {Map<string, number>} */
  #spent = new Map();

  /** @param {Result[]} piece It is charged to the activity in its middle. */
  afford(piece) {
    const earned = (PIECES_AN_HOUR * piece.length * HOP_S) / 3600;
    for (const [kind, spent] of this.#spent) this.#spent.set(kind, Math.max(spent - earned, 0));
    const { activity } = piece[piece.length >> 1];
    const spent = (this.#spent.get(activity) ?? 0) + piece.length / PIECE_WINDOWS;
    if (spent <= ALLOWED_PIECES) this.#spent.set(activity, spent);
    return spent <= ALLOWED_PIECES;
  }
}

/** @implements {Listener} */
export class WearSharer {
  #spool;
  #allowance;
  /** @type {{start: Date, gravity: boolean, results: Result[]} | null} */
  #piece = null;

  /**
   * @param {Spool} spool
   * @param {Allowance} allowance
   */
  constructor(spool, allowance) {
    this.#spool = spool;
    this.#allowance = allowance;
  }

  /** @type {Listener["hear"]} */
  hear(result, { model, start }) {
    const last = this.#piece?.results.at(-1);
    if (last && !follows(result, last)) this.finish();
    this.#piece ??= { start, gravity: model.sensors !== "linear", results: [] };
    const length = this.#piece.results.push(result);
    // Until then a sync leaves it alone, or frequent syncs would let no piece be sent.
    if (length === FEWEST_WINDOWS) this.#spool.unfinished.add(this);
    if (length === PIECE_WINDOWS) this.finish();
  }

  finish() {
    const piece = this.#piece;
    this.#piece = null;
    this.#spool.unfinished.delete(this);
    if (!piece || piece.results.length < FEWEST_WINDOWS) return;
    if (!this.#allowance.afford(piece.results)) return;
    const signal = signalOf(piece.results.map(countsOf), piece.gravity);
    this.#spool.add("wear", { started_at: localText(piece.start), signal });
  }
}
