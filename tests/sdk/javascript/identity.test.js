import assert from "node:assert/strict";
import { mkdirSync, readdirSync, utimesSync } from "node:fs";
import test from "node:test";

import { Client } from "actiserv";

import { admin, given, newDevice, newHome, newInvite, newNetwork } from "./given.js";

const loseAnswer = (_, pass) => pass().then(() => Promise.reject(new Error("answer lost")));

test("a join whose answer was lost uses its invite once", async () => {
  const [home, invite, network] = [newHome(), await newInvite(), newNetwork()];
  network.meddle = loseAnswer;
  const lost = Client.join(given.url, invite, { home, fetch: network.fetch });
  await assert.rejects(lost, { code: "unreachable" });
  await assert.rejects(Client.open({ home }), { code: "not_joined" });
  const client = await Client.join(`${given.url}/`, `${given.url}/phone#${invite}`, { home });
  assert.equal(client.release.stage, "base");
  const offline = await Client.join(given.url, invite, { home, fetch: () => assert.fail() });
  assert.equal(offline.release.model.name, client.release.model.name);
  await assert.rejects(Client.join(given.url, invite, { home: newHome() }), { code: "bad_invite" });
  await assert.rejects(Client.join("localhost:8000", invite, { home }), { code: "bad_url" });
});

test("another wearer needs replace, and is never sent the earlier one's records", async () => {
  const { client, home } = await newDevice();
  await client.report({ works: true });
  const invite = await newInvite();
  await assert.rejects(Client.join(given.url, invite, { home }), { code: "already_joined" });
  const next = await Client.join(given.url, invite, { home, replace: true });
  assert.equal((await next.sync()).uploaded, 0);
  await assert.rejects(client.sync(), { code: "other_wearer" });
  const again = await newInvite({ wearer: client.wearer });
  const back = await Client.join(given.url, again, { home, replace: true });
  assert.equal((await back.sync()).uploaded, 1);
});

test("a new token survives a lost answer, a dead lock and two who ask at once", async () => {
  const { client, home, network, reopen } = await newDevice();
  const before = await client.credentials();
  network.meddle = loseAnswer;
  await assert.rejects(client.rotateToken(), { code: "unreachable" });
  network.meddle = (_, pass) => pass();
  mkdirSync(`${home}/lock`);
  utimesSync(`${home}/lock`, 0, 0);
  const other = await reopen();
  await other.sync();
  await Promise.all([client.rotateToken(), other.rotateToken()]);
  await Promise.all([client.sync(), other.sync()]);
  const stale = await Client.adopt(given.url, before, { home: newHome() });
  await assert.rejects(stale.sync(), { code: "bad_token", status: 401 });
});

test("a token from elsewhere is adopted offline, and pins the key when it connects", async () => {
  const { client } = await newDevice();
  const [home, credentials] = [newHome(), await client.credentials()];
  const offline = await Client.adopt(given.url, credentials, { home, fetch: () => assert.fail() });
  await offline.report({ works: true });
  const recognizer = await offline.recognizer();
  assert.equal(recognizer.push(given.walking, { rateHz: 50 }).at(-1).activity, "walking");
  const report = await (await Client.open({ home })).sync();
  assert.deepEqual([report.uploaded, report.updated, report.release.stage], [1, true, "base"]);
  const mistaken = { ...credentials, wearer: "somebody" };
  const other = await Client.adopt(given.url, mistaken, { home: newHome() });
  await assert.rejects(other.sync(), { code: "other_wearer" });
});

test("erasing leaves nothing, even of what a recogniser goes on to share", async () => {
  const { client, home } = await newDevice();
  const recognizer = await client.recognizer({ shareTimeline: true, shareWear: true });
  recognizer.push(given.walking, { rateHz: 50 });
  await client.erase();
  recognizer.push(given.walking, { rateHz: 50 });
  await client.flush();
  await assert.rejects(client.report({ works: true }), { code: "not_joined" });
  assert.deepEqual(readdirSync(home, { recursive: true }), ["wearers"]);
  await assert.rejects(admin("GET", `/wearers/${client.wearer}`), /not_found/);
});
