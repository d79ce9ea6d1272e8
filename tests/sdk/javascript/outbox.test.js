import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import test from "node:test";

import { BusyError, OutboxFullError } from "actiserv";

import { admin, given, newDevice } from "./given.js";

const walk = given.walking.slice(0, 200);
const say = (client, note) => client.report({ works: true, note });

async function notesOf(client) {
  const { items } = await admin("GET", "/reports?limit=200");
  const own = items.filter(({ wearer_id }) => wearer_id === client.wearer);
  return own.map(({ note }) => note).reverse();
}

function waitingIn(home, client) {
  const folder = `${home}/wearers/${client.wearer}/outbox`;
  return readdirSync(folder).map((name) => `${folder}/${name}`);
}

test("records outlive a restart and any bad answer, and arrive once and in order", async () => {
  const { client, home, network, reopen } = await newDevice();
  await Promise.all(["a", "b", "c"].map((note) => say(client, note))).then(() => say(client, "d"));
  assert.equal(statSync(waitingIn(home, client)[0]).mode & 0o777, 0o600);
  const hang = ({ signal }) => once(signal, "abort").then(() => Promise.reject(signal.reason));
  for (const [code, meddle] of [
    ["unreachable", () => Promise.reject(new TypeError("fetch failed"))],
    ["unreachable", (_, pass) => pass().then(() => Promise.reject(new Error("answer lost")))],
    ["bad_answer", async () => new Response("<h1>Sign in to the hotel's network</h1>")],
    ["bad_answer", async () => Response.json({ id: "another" })],
    ["bad_answer", async () => Response.json(null)],
    ["bad_answer", async () => Response.redirect("http://127.0.0.1/", 302)],
    ["bad_answer", async () => new Response("Forbidden", { status: 400 })],
    ["server_error", async () => new Response("Bad gateway", { status: 502 })],
    ["bad_token", async () => Response.json({ code: "bad_token", message: "" }, { status: 401 })],
  ]) {
    network.meddle = meddle;
    await assert.rejects(client.sync(), { code });
    assert.equal(await client.pending(), 4);
  }
  network.meddle = hang;
  await assert.rejects((await reopen({ timeoutS: 0.01 })).sync(), /took too long/);
  const again = await reopen({ fetch: undefined });
  assert.equal((await again.sync()).uploaded, 4);
  const notes = await notesOf(client);
  assert.deepEqual([notes.toSorted(), notes[3], await again.pending()], [[..."abcd"], "d", 0]);
});

test("what was acknowledged to a process that is then killed is not lost", async () => {
  const { client, home } = await newDevice();
  const program = `
    const client = await (await import("actiserv")).Client.open({ home: "${home}" });
    for (let note = 0; ; note++) {
      await client.report({ works: true, note: String(note) });
      console.log(note);
    }`;
  const child = spawn(process.execPath, ["--input-type=module", "--eval", program]);
  let printed = "";
  child.stdout.on("data", (text) => (printed += text).includes("7\n") && child.kill("SIGKILL"));
  await once(child, "close");
  assert.deepEqual((await client.sync()).setAside, []);
  const promised = printed.trim().split("\n");
  assert.deepEqual((await notesOf(client)).slice(0, promised.length), promised);
});

test("a damaged, rejected or troublesome record holds up no other", async () => {
  const { client, home, network } = await newDevice();
  await say(client, "damaged");
  await client.record("unlisted juggling", walk, { rateHz: 50, addActivity: false });
  await say(client, "trips");
  await say(client, "good");
  const [damaged] = waitingIn(home, client);
  writeFileSync(damaged, readFileSync(damaged, "utf8").replace("damaged", "Damaged"));
  network.meddle = ({ body }, pass) =>
    body?.includes("trips") ? new Response("", { status: 500 }) : pass();
  await assert.rejects(client.sync(), { code: "server_error" });
  assert.deepEqual([await notesOf(client), await client.pending()], [["good"], 1]);
  const aside = await client.setAside();
  assert.deepEqual(
    aside.map(({ code }) => code),
    ["damaged_file", "unknown_activity"],
  );

  network.meddle = (_, pass) => pass();
  await client.discard(aside[0]);
  await client.addActivity("Unlisted  Juggling");
  assert.equal(await client.retrySetAside(), 1);
  assert.deepEqual([(await client.sync()).uploaded, await client.setAside()], [2, []]);
  await client.erase();
});

test("a full outbox refuses the new record, keeps the old, and still empties", async () => {
  const { client } = await newDevice({ outboxBytes: 5000 });
  await say(client, "x".repeat(2000));
  await say(client, "y".repeat(2000));
  await assert.rejects(say(client, "z".repeat(2000)), OutboxFullError);
  const startedAt = new Date(Date.now() - 60_000);
  const recognizer = await client.recognizer({ shareTimeline: true, startedAt });
  recognizer.push(given.walking, { rateHz: 50 });
  await assert.rejects(client.flush(), OutboxFullError);
  assert.equal((await client.sync()).uploaded, 3);
  assert.equal(await client.pending(), 0);
});

test("a busy service is waited for, and left alone for as long as it asks", async () => {
  const { client, network } = await newDevice({ patienceS: 5 });
  const pauses = ["0", new Date().toUTCString()];
  const busy = (pause) => new Response("", { status: 429, headers: { "Retry-After": pause } });
  network.meddle = (_, pass) => (pauses.length ? busy(pauses.pop()) : pass());
  await say(client, "patient");
  assert.equal((await client.sync()).uploaded, 1);
  pauses.push("120");
  await assert.rejects(client.sync(), (error) => error.retryAfterS > 119);
  network.asked.length = 0;
  await assert.rejects(client.activities(), BusyError);
  assert.deepEqual(network.asked, []);
});

test("what cannot be used is refused before it is stored", async () => {
  const { client } = await newDevice();
  const at50 = { rateHz: 50 };
  for (const [code, attempt] of [
    ["too_short", () => client.record("walking", walk.slice(0, 100), at50)],
    ["too_short", () => client.record("walking", [], at50)],
    ["bad_time", () => client.record("walking", walk)],
    ["bad_name", () => client.record(" ", walk, at50)],
    ["bad_name", () => client.record(walk, "walking", at50)],
    [
      "implausible_units",
      () =>
        client.record(
          "walking",
          walk.map(() => [0, 0, 1]),
          at50,
        ),
    ],
    ["bad_input", () => client.record("walking", walk, { ...at50, id: "../up" })],
    ["bad_input", () => client.correct({ activity: "sitting" }, "walking")],
    ["bad_input", () => client.answer(undefined, "walking")],
    ["bad_input", () => say(client, "x".repeat(2001))],
    ["bad_input", () => client.recognizer({ startedAt: "noon" })],
    ["bad_input", () => client.request("GET", "v1/me")],
  ]) {
    await assert.rejects(attempt(), { code }, String(attempt));
  }
  assert.equal(await client.pending(), 0);
});

test("a long recording is stored in equal parts", async () => {
  const { client, home } = await newDevice();
  const samples = Array.from({ length: 150_002 }, (_, at) => walk[at % walk.length].slice(0, 3));
  const ids = await client.record("walking", samples, { rateHz: 100, id: "long" });
  const counts = waitingIn(home, client).map((path) => {
    const { body } = JSON.parse(readFileSync(path, "utf8").split("\n")[1]);
    return Buffer.from(body.signal.packed, "base64").readUInt32LE(8);
  });
  assert.deepEqual(
    [ids, counts],
    [
      ["long", "long-2"],
      [75_001, 75_001],
    ],
  );
});

test("nothing is shared unasked, and wear that is withdrawn is never sent", async () => {
  const { client, network } = await newDevice();
  (await client.recognizer()).push(given.walking, { rateHz: 50 });
  assert.equal((await client.sync()).uploaded, 0);
  (await client.recognizer({ shareWear: true })).push(given.walking, { rateHz: 50 });
  await say(client, "stays");
  await client.flush();
  assert.ok((await client.pending()) > 1);
  network.asked.length = 0;
  await client.forgetWear();
  assert.deepEqual(network.asked, ["DELETE /v1/wear"]);
  assert.equal((await client.sync()).uploaded, 1);
});

test("an hour of one activity sends no more than its allowance of wear", async () => {
  const { client } = await newDevice();
  const recognizer = await client.recognizer({ shareWear: true });
  const minute = Array(600).fill([0, 0, 9.8, 0, 0, 0]);
  for (let count = 0; count < 65; count++) recognizer.push(minute, { rateHz: 10 });
  await client.flush();
  assert.equal(await client.pending(), 61);
});
