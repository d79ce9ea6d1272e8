import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import test from "node:test";

import { InputError, Model, ModelError, Recognizer } from "actiserv";

import { given } from "./given.js";
import { sha256 } from "./node_modules/actiserv/src/sha256.js";

const { walking } = given;
const stored = (name) => readFileSync(`${given.stored}/models/${name}.model`);
const scaled = (...factors) => walking.map((row) => row.map((one, at) => one * factors[at]));
const at50 = { rateHz: 50 };

test("the digest is SHA-256 at every length around a block's edge", () => {
  const bytes = stored("personal");
  for (const length of [...Array(200).keys(), bytes.length]) {
    const part = bytes.subarray(0, length);
    assert.equal(sha256(part), createHash("sha256").update(part).digest("hex"));
  }
});

test("a refused chunk says why, and changes nothing", async () => {
  const [recognizer, untroubled] = [await Recognizer.load(), await Recognizer.load()];
  const [first, rest, row] = [walking.slice(0, 200), walking.slice(200), walking[0]];
  recognizer.push(first, at50);
  untroubled.push(first, at50);
  for (const [code, samples, timing] of [
    ["wrong_shape", row, at50],
    ["wrong_shape", undefined, at50],
    ["wrong_shape", new Float32Array(6), at50],
    ["wrong_shape", [row, row.slice(0, 3)], at50],
    ["wrong_shape", [row.slice(0, 3)], at50],
    ["wrong_shape", [row], { timeS: 5 }],
    ["not_finite", [row, [NaN, ...row.slice(1)]], at50],
    ["not_finite", [[null, ...row.slice(1)]], at50],
    ["not_finite", [row.map(String)], at50],
    ["bad_time", [row], undefined],
    ["bad_time", [row], 50],
    ["bad_time", [row], { rate_hz: 50 }],
    ["bad_time", [row], { rateHz: 50, timeS: [9] }],
    ["bad_time", [row], { timeS: [1] }],
    ["bad_time", [row, row], { timeS: [9, 8] }],
    ["too_slow", [row], { rateHz: 5 }],
    ["too_slow", [row], { rateHz: NaN }],
    ["too_fast", [row], { rateHz: 1e6 }],
  ]) {
    assert.throws(() => recognizer.push(samples, timing), { name: "InputError", code }, code);
  }
  assert.deepEqual(recognizer.push([], at50), []);
  assert.deepEqual(recognizer.push(rest, at50), untroubled.push(rest, at50));
});

test("wrong units are found in the first window, and the stream can then begin again", async () => {
  const recognizer = await Recognizer.load();
  for (const [code, samples, timing] of [
    ["implausible_units", scaled(0.1, 0.1, 0.1, 1, 1, 1), at50],
    ["implausible_units", scaled(1, 1, 1, 57, 57, 57), at50],
    ["too_slow", walking, { timeS: walking.map((_, at) => 20 * at) }],
    ["too_slow", walking, { timeS: walking.map((_, at) => at / 4) }],
    ["wrong_sensors", walking.map((row) => row.slice(0, 3)), at50],
  ]) {
    assert.throws(() => recognizer.push(samples, timing), { code }, code);
  }
  const typed = walking.map((row) => Float64Array.from(row));
  const [results, fresh] = [recognizer.push(typed, at50), await Recognizer.load()];
  assert.deepEqual(results, fresh.push(walking, at50));
  assert.equal(results.at(-1).activity, "walking");
  const linear = await Recognizer.load(null, { sensors: "linear" });
  assert.throws(() => linear.push(walking, at50), { code: "wrong_sensors" });
});

test("a model that the stream cannot feed is refused, and the present one goes on", async () => {
  const recognizer = await Recognizer.load(null, { sensors: "accel" });
  const samples = walking.map((row) => row.slice(0, 3));
  recognizer.push(samples, at50);
  for (const model of [await Model.starter(), await Model.starter("linear")]) {
    assert.throws(() => recognizer.use(model), { code: "wrong_sensors" });
  }
  assert.equal(recognizer.push(samples, at50).at(-1).activity, "walking");
});

test("the models of 0.1.0 load, and other families are refused by name", async () => {
  const bytes = stored("personal");
  const model = await Model.load(bytes);
  assert.deepEqual(Buffer.from(model.toBytes()), bytes);
  assert.ok(model.activities.includes("rowing"));
  await assert.rejects(Model.load(stored("rfis")), { code: "unknown_family" });
  const other = await Model.load(stored("rules"));
  assert.throws(() => other.withMask(Buffer.from(given.mask, "base64")), { code: "wrong_mask" });
});

test("a model that is cut short or altered anywhere is refused", async () => {
  const bytes = stored("rules");
  for (let at = 0; at < bytes.length; at += 1 + (at >> 3)) {
    await assert.rejects(Model.load(bytes.subarray(0, at)), ModelError);
    await assert.rejects(Model.load(bytes.with(at, bytes[at] ^ 4)), ModelError);
  }
  await assert.rejects(Model.load(new Uint8Array(5_000_000)), ModelError);
});

test("mistaken arguments get a clear error", async () => {
  await assert.rejects(Recognizer.load("own.model"), /loaded from its bytes/);
  await assert.rejects(Recognizer.load(null, { sensors: "gyro" }), { code: "unknown_sensors" });
  await assert.rejects(Recognizer.load(null, { minReliability: 80 }), InputError);
  assert.throws(() => new Recognizer(), /await Model.load or Recognizer.load/);
});
