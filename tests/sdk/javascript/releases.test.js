import assert from "node:assert/strict";
import { createHash, generateKeyPairSync, sign } from "node:crypto";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import test from "node:test";

import { given, newDevice, newNetwork } from "./given.js";

const sha256 = (bytes) => createHash("sha256").update(bytes).digest("hex");
const mask = Buffer.from(given.mask, "base64");

/** A device whose releases are the real service's base, changed and signed again by the test. */
async function deviceWithOwnSigner() {
  const { publicKey, privateKey } = generateKeyPairSync("ed25519");
  const public_key = publicKey.export({ format: "der", type: "spki" }).subarray(-32);
  const next = { signed: {}, forged: {}, set: (bytes) => bytes };
  const network = newNetwork();
  network.meddle = async ({ line, headers }, pass) => {
    delete headers["If-None-Match"];
    const response = await pass();
    if (line.includes("/sets/"))
      return new Response(next.set(Buffer.from(await response.arrayBuffer())));
    const answer = await response.json();
    if (answer.public_key) answer.public_key = public_key.toString("base64");
    if (answer.release) {
      const one = { ...answer.release, ...next.signed };
      const fields = [
        one.wearer,
        one.number,
        one.stage,
        one.sensors,
        one.set_sha256,
        one.mask_sha256,
      ];
      const statement = `actiserv release 1\n${fields.join("\n")}\n`;
      const signature = sign(null, Buffer.from(statement), privateKey).toString("base64");
      answer.release = { ...one, signature, ...next.forged };
    }
    return Response.json(answer);
  };
  return { next, ...(await newDevice({ network })) };
}

const masked = (number) => ({
  number,
  stage: "masked",
  mask: given.mask,
  mask_sha256: sha256(mask),
});

test("with nothing new, a sync is one request and its answer has no body", async () => {
  const { client, network } = await newDevice();
  const statuses = [];
  network.meddle = (_, pass) => pass().then((answer) => (statuses.push(answer.status), answer));
  const report = await client.sync();
  assert.deepEqual([statuses, report.updated, report.release.stage], [[304], false, "base"]);
});

test("a new mask is all that is downloaded, and a running recogniser takes it", async () => {
  const { client, network, next, reopen } = await deviceWithOwnSigner();
  const recognizer = await client.recognizer();
  const [first] = recognizer.push(given.walking.slice(0, 150), { rateHz: 50 });
  [next.signed, network.asked.length] = [masked(2), 0];
  const { updated, release } = await client.sync();
  assert.deepEqual([updated, network.asked], [true, ["GET /v1/sync"]]);
  assert.equal(release.model.name, given.maskedName);
  const [second] = recognizer.push(given.walking.slice(150, 200), { rateHz: 50 });
  assert.deepEqual([second.startS, second.model], [1.28, given.maskedName]);
  assert.notEqual(first.model, second.model);
  assert.equal((await reopen()).release.model.name, given.maskedName);
});

test("a forged, altered or replayed release leaves the present model in use", async () => {
  const { client, next, reopen } = await deviceWithOwnSigner();
  next.signed = masked(2);
  await client.sync();
  for (const [code, signed, forged] of [
    ["bad_signature", masked(3), { number: 4 }],
    ["bad_signature", masked(3), { number: "3" }],
    ["bad_signature", masked(3), { stage: "retrained" }],
    ["bad_signature", masked(3), { mask_sha256: null }],
    ["bad_signature", masked(3), { signature: "?" }],
    ["bad_signature", { number: 3, wearer: "somebody" }, {}],
    ["damaged_model", masked(3), { mask: mask.subarray(1).toString("base64") }],
    ["damaged_model", masked(3), { mask: null }],
    ["replayed_release", { number: 1 }, {}],
  ]) {
    Object.assign(next, { signed, forged });
    await assert.rejects(client.sync(), { name: "ModelError", code }, JSON.stringify(forged));
  }
  assert.deepEqual([client.release.number, (await reopen()).release.number], [2, 2]);
});

test("a damaged release gives way to the one before, until it is fetched again", async () => {
  const { client, home, next, reopen } = await deviceWithOwnSigner();
  for (next.signed of [{ number: 2 }, masked(3)]) await client.sync();
  const folder = `${home}/wearers/${client.wearer}/releases`;
  assert.deepEqual(readdirSync(folder), ["000002", "000003"]);
  const damage = (name) =>
    writeFileSync(`${folder}/${name}`, readFileSync(`${folder}/${name}`).subarray(1));
  damage("000003");
  assert.equal((await reopen()).release.number, 2);
  damage("000002");
  const bare = await reopen();
  next.set = (bytes) => bytes.with(99, bytes[99] ^ 1);
  await assert.rejects(bare.sync(), /not what the service signed/);
  assert.equal(bare.release, null);
  next.set = (bytes) => bytes;
  assert.equal((await bare.sync()).release.number, 3);
});

test("a device without a gyroscope runs the starter until its release can read it", async () => {
  const { client } = await newDevice();
  const recognizer = await client.recognizer({ sensors: "accel" });
  const samples = given.walking.map((row) => row.slice(0, 3));
  assert.equal(client.release.model.sensors, "accel+gyro");
  assert.equal(recognizer.push(samples, { rateHz: 50 }).at(-1).activity, "walking");
  await client.request("PATCH", "/v1/me", { sensors: "accel" });
  const { release } = await client.sync({ waitS: 60 });
  recognizer.push(samples, { rateHz: 50 });
  assert.equal(recognizer.model, release.model);
});
