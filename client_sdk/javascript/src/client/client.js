// One wearer's device.

import { activityName } from "../checks.js";
import { InputError, ModelError, UnreachableError } from "../errors.js";
import { canRead, Model } from "../model.js";
import { platform } from "../platform.js";
import { Result } from "../result.js";
import { ignoreStorageError } from "../stores/store.js";
import { checkedId, checkedNote, packedParts } from "./bodies.js";
import { FollowingRecognizer } from "./following.js";
import * as identity from "./identity.js";
import { Outbox } from "./outbox.js";
import { Releases } from "./releases.js";
import { Neighbours, surrounded } from "./runs.js";
import { Spool } from "./spool.js";
import { TimelineSharer } from "./timeline.js";
import { notOurService, Service, sleep, steadyClockS } from "./transport.js";
import { fetchState, newsIn } from "./updates.js";
import { Allowance, WearSharer } from "./wear.js";

/** @import { Samples, Timing } from "../checks.js" */
/** @import { Sensors } from "../model.js" */
/** @import { Recognizer, RecognizerOptions } from "../recognizer.js" */
/** @import { Store } from "../stores/store.js" */
/** @import { Listener } from "./following.js" */
/** @import { Identity, Joining } from "./identity.js" */
/** @import { SetAside } from "./outbox.js" */
/** @import { Api, NetworkOptions } from "./transport.js" */
/** @import { Question, SyncReport } from "./updates.js" */

/**
 * @typedef {object} HomeOptions
 * @property {string | Store} [home] Under Node a folder, and in a browser a database's name.
 * @property {number} [outboxBytes] 1 GiB by default.
 *
 * @typedef {HomeOptions & NetworkOptions} ClientOptions
 *
 * @typedef {object} SharingOptions
 * @property {boolean} [shareTimeline] Send what was recognised, and no motion.
 * @property {boolean} [shareWear] Send a bounded sample of unlabelled motion.
 * @property {Date} [startedAt] When the first sample was taken. Left out, the device's clock says.
 */

const POLL_S = 0.25;

/** @param {string | Store} [home] */
const storeOf = (home) => (typeof home === "object" ? home : platform.store(home));

/** Get one from `join` or `open`. It holds no connection, so there is nothing to close. */
export class Client {
  #store;
  #me;
  #service;
  #folder;
  #outbox;
  #spool;
  #releases;
  #allowance = new Allowance();

  /**
   * @private
   * @param {Store} store
   * @param {Identity} me
   * @param {ClientOptions & {url?: string | URL}} options
   */
  constructor(store, me, { url = me.url, outboxBytes = 1024 ** 3, ...network }) {
    this.#store = store;
    this.#me = me;
    this.#service = new Service(url, network);
    this.#folder = identity.folderOf(me.wearer);
    const outbox = { wearer: me.wearer, capacityBytes: outboxBytes };
    this.#outbox = new Outbox(store, this.#folder, outbox);
    this.#spool = new Spool(this.#outbox);
    this.#releases = new Releases(store, this.#folder, () => this.#me);
  }

  /**
   * Open the wearer who has joined in `home`. This needs no network.
   * @param {ClientOptions & {url?: string | URL}} [options] `url` is for a service that has moved.
   */
  static async open(options = {}) {
    if (typeof options !== "object") throw new InputError("Write Client.open({ home }).");
    const store = storeOf(options.home);
    const client = new Client(store, await identity.loadIdentity(store), options);
    await client.#releases.load();
    return client;
  }

  /**
   * Become a wearer, pin the service's signing key, and fetch the base model.
   * With the invite that `home` has joined by, this only opens it. Another invite needs `replace`.
   * @param {string | URL} url
   * @param {string} invite Its code, or its link.
   * @param {ClientOptions & Joining & {replace?: boolean}} [options]
   */
  static async join(url, invite, options = {}) {
    const [store, service] = [storeOf(options.home), new Service(url, options)];
    const isNew = await store.locked(() => identity.join(store, service, invite, options));
    const client = await Client.open({ ...options, url });
    try {
      if (isNew) await client.#fetchState(await client.#connect());
    } catch (error) {
      // They have joined. The first sync tries again, and says what is wrong.
      if (!(error instanceof UnreachableError || error instanceof ModelError)) throw error;
    }
    return client;
  }

  /**
   * Become a wearer who joined elsewhere, such as through an app's backend. This needs no network:
   * the service's key is pinned at the first request.
   * @param {string | URL} url
   * @param {{wearer: string, token: string, sensors?: Sensors}} joined What `/v1/join` answered.
   * @param {ClientOptions & {replace?: boolean}} [options]
   */
  static async adopt(url, joined, options = {}) {
    const [store, service] = [storeOf(options.home), new Service(url, options)];
    await store.locked(() => identity.adopt(store, service, joined, options));
    return Client.open({ ...options, url });
  }

  /** The wearer's id at the service. */
  get wearer() {
    return this.#me.wearer;
  }

  /** The release in force on this device; null until one has been fetched. */
  get release() {
    return this.#releases.current;
  }

  /** How many records are waiting in the outbox. */
  pending() {
    return this.#outbox.count();
  }

  /**
   * Store samples of one activity. They are safe when this resolves.
   * @param {string} activity
   * @param {Samples} samples
   * @param {Timing & {addActivity?: boolean, id?: string}} options Without `addActivity`, the service
   *   rejects an activity that it does not list. With an `id` of yours, a repeat counts once.
   * @returns {Promise<string[]>} The recording's id, or several where it is sent in parts.
   */
  async record(activity, samples, { addActivity = true, id, ...timing } = {}) {
    const label = { labels: [{ activity: activityName(activity) }], add_activities: addActivity };
    const parts = packedParts(samples, timing, this.#gravity);
    const records = parts.map((signal, at) => ({
      id: id && checkedId(id) + (at ? `-${at + 1}` : ""),
      body: { ...label, signal },
    }));
    return this.#keep("recordings", records);
  }

  /**
   * Say what the wearer was really doing in the window of `result`.
   * @param {Result} result
   * @param {string} activity
   */
  async correct(result, activity, { addActivity = true } = {}) {
    if (!(result instanceof Result)) {
      throw new InputError("correct() takes a Result from push(), and then the activity.");
    }
    const label = { activity: activityName(activity), add_activities: addActivity };
    const answer = { answered: result.activity, model: result.model };
    const body = { ...label, ...answer, ...surrounded(result, this.#gravity) };
    await this.#keep("corrections", [{ body }]);
  }

  /**
   * Say what the wearer was doing in the middle of a question's span: an activity, or `other`.
   * @param {Question} question
   * @param {string} activity
   */
  async answer(question, activity, { addActivity = true } = {}) {
    await this.#reply(question, { activity: activityName(activity), add_activities: addActivity });
  }

  /**
   * Have a question taken back unanswered.
   * @param {Question} question
   */
  async skip(question) {
    await this.#reply(question, { activity: null });
  }

  /**
   * Tell the operator whether recognition works for this wearer.
   * @param {{works: boolean, note?: string}} report
   */
  async report({ works, note = "" }) {
    await this.#keep("reports", [{ body: { works: Boolean(works), note: checkedNote(note) } }]);
  }

  /**
   * Store a request of the API, `PUT /v1/{kind}/{id}`, that you have built and checked yourself.
   * The service takes one id once, however often it is sent.
   * @param {"recordings" | "corrections" | "reports"} kind
   * @param {string} id
   * @param {object} body
   */
  async enqueue(kind, id, body) {
    if (!["recordings", "corrections", "reports"].includes(kind)) {
      throw new InputError(`enqueue() takes recordings, corrections or reports, not "${kind}".`);
    }
    await this.#keep(kind, [{ id: checkedId(id), body }]);
  }

  /**
   * It works offline, and takes each release that this client's `sync` brings between windows.
   * @param {RecognizerOptions & SharingOptions} [options] Where the release cannot read `sensors`,
   *   the starter runs until one can.
   * @returns {Promise<Recognizer>}
   */
  async recognizer({ shareTimeline, shareWear, ...options } = {}) {
    await this.#releases.load();
    const [own, sensors] = [this.release?.model, options.sensors];
    const suits = own && (!sensors || canRead(own, sensors));
    const model = suits ? own : await Model.starter(sensors ?? this.#me.sensors);
    /** @type {Listener[]} */
    const listeners = [new Neighbours()];
    if (shareTimeline) listeners.push(new TimelineSharer(this.#spool));
    if (shareWear) listeners.push(new WearSharer(this.#spool, this.#allowance));
    return new FollowingRecognizer(model, { ...options, releases: this.#releases, listeners });
  }

  /** Store the last minute of what recognisers share. `sync` does too; call this before exiting. */
  flush() {
    return this.#spool.flush();
  }

  /**
   * Upload the outbox, then fetch a newer set or only its mask.
   * While the service is training for this wearer, keep fetching for up to `waitS`.
   * @returns {Promise<SyncReport>}
   */
  async sync({ waitS = 0 } = {}) {
    const before = this.release;
    // A full outbox must not keep itself from being emptied.
    const isStored = await this.flush().then(() => true, ignoreStorageError);
    const api = await this.#connect();
    const deliveries = [await this.#outbox.send(api)];
    if (!isStored) deliveries.push(await this.flush().then(() => this.#outbox.send(api)));
    const giveUpS = steadyClockS() + waitS;
    let state = await this.#fetchState(api);
    while (state.training && steadyClockS() < giveUpS) {
      await sleep(POLL_S);
      state = await this.#fetchState(api);
    }
    const { serverError } = deliveries[deliveries.length - 1];
    if (serverError) throw serverError;
    return {
      uploaded: deliveries.reduce((sum, { uploaded }) => sum + uploaded, 0),
      setAside: deliveries.flatMap(({ setAside }) => setAside),
      release: this.release,
      updated: this.release !== before,
      ...newsIn(state),
    };
  }

  /** The records that were damaged, or that the service rejected. */
  setAside() {
    return this.#outbox.setAside();
  }

  /** Put the records that were set aside back in the outbox, and say how many. */
  retrySetAside() {
    return this.#outbox.retrySetAside();
  }

  /**
   * Delete a record that was set aside.
   * @param {SetAside} record
   */
  discard(record) {
    return this.#outbox.discard(record);
  }

  /**
   * Call any route of the API as this wearer.
   * @param {string} method
   * @param {string} path Such as `/v1/days`.
   * @param {unknown} [json]
   * @returns {Promise<any>} The answer's document, or null if it has none.
   */
  async request(method, path, json) {
    if (!/^\//.test(path)) throw new InputError(`"${path}" is no path. Write it as /v1/days.`);
    const answer = await this.#ask(method, path, { json });
    return answer.status === 204 ? null : answer.json();
  }

  /**
   * The activities that the service lists.
   * @returns {Promise<string[]>}
   */
  async activities() {
    const listed = await this.request("GET", "/v1/activities");
    if (!Array.isArray(listed)) throw notOurService();
    return listed.map(({ name }) => name);
  }

  /**
   * @param {string} activity
   * @returns {Promise<string>} Its name, as the service spells it.
   */
  async addActivity(activity) {
    const json = { name: activityName(activity) };
    return (await this.#ask("POST", "/v1/activities", { json })).json("name").name;
  }

  /**
   * Withdrawing it retires every set that this wearer's data helped to make for others.
   * @param {boolean} consent
   */
  async setConsent(consent) {
    (await this.#ask("PATCH", "/v1/me", { json: { consent } })).json("consent");
  }

  /**
   * Have the wearer's own model leave out exactly these, from its next release on.
   * @param {string[]} activities
   */
  async dropActivities(activities) {
    if (!Array.isArray(activities)) throw new InputError("dropActivities() takes an array.");
    const json = { activities: activities.map(activityName) };
    (await this.#ask("PUT", "/v1/me/dropped", { json })).json("activities");
  }

  /** Delete the unlabelled motion that was shared: first what waits here, then the service's. */
  async forgetWear() {
    await this.flush().catch(ignoreStorageError);
    await this.#outbox.withdraw("wear");
    await this.request("DELETE", "/v1/wear");
  }

  /** Everything that the service holds of this wearer, as a zipped study. */
  async export() {
    const answer = await this.#ask("GET", "/v1/me/export", { mostBytes: Infinity });
    if (answer.headers.get("Content-Type") !== "application/zip") throw notOurService();
    return answer.content;
  }

  /** What `adopt` takes. It is as secret as a password. */
  async credentials() {
    const { wearer, token, sensors } = await this.#identity();
    return { wearer, token, sensors };
  }

  /** Replace the device's token. If the network fails, the next request completes this. */
  async rotateToken() {
    await this.#store.locked(async () => {
      const rotating = await identity.beginRotation(this.#store, await this.#identity());
      this.#me = await identity.settle(this.#store, this.#service, rotating);
    });
  }

  /** Delete the wearer and all their data, at the service and then on this device. */
  async erase() {
    if ((await this.#ask("DELETE", "/v1/me")).status !== 204) throw notOurService();
    await this.#spool.close();
    await this.#store.delete(this.#folder);
    await identity.forgetIdentity(this.#store, this.wearer);
  }

  get #gravity() {
    return this.#me.sensors !== "linear";
  }

  /**
   * @param {Question} question
   * @param {object} reply
   */
  #reply(question, reply) {
    if (!Number.isInteger(question?.id)) {
      throw new InputError("This takes one of the questions that sync() returned.");
    }
    return this.#keep("answers", [{ body: { question: question.id, ...reply } }]);
  }

  /**
   * @param {string} kind
   * @param {{id?: string, body: object}[]} records
   */
  async #keep(kind, records) {
    await this.#identity();
    return this.#outbox.add(kind, records);
  }

  /** @param {Api} api */
  #fetchState(api) {
    return fetchState(api, this.#releases, this.#store, `${this.#folder}/state`);
  }

  /** Read anew, since another process or tab may have rotated the token, or joined. */
  async #identity() {
    const [me, { wearer, public_key }] = [await identity.loadIdentity(this.#store), this.#me];
    if (me.wearer !== wearer || (public_key && me.public_key && me.public_key !== public_key)) {
      throw new InputError("Another wearer has since joined in this home. Open a new Client.", {
        code: "other_wearer",
      });
    }
    return me;
  }

  /** @type {Api} */
  async #ask(method, path, options) {
    return (await this.#connect())(method, path, options);
  }

  async #connect() {
    const settle = async () => identity.settle(this.#store, this.#service, await this.#identity());
    const me = await this.#identity();
    this.#me = me.next_token || !me.public_key ? await this.#store.locked(settle) : me;
    return this.#service.connect(this.#me.token);
  }
}
