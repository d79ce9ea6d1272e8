// A wearer's whole way, from an invite to a model of their own, with a restart half way.

import assert from "node:assert/strict";

import { Client } from "actiserv";

import { given, newInvite } from "./given.js";

const { url, home, enrolment, later } = given;
const at50 = { rateHz: 50 };
const share = (results, name) =>
  results.filter((one) => one.activity === name).length / results.length;

let client = await Client.join(url, await newInvite(), { home, name: "node" });
assert.equal(client.release.stage, "base");
assert.ok(!client.release.model.activities.includes("queueing"));
for (const [activity, samples] of Object.entries(enrolment)) {
  await client.record(activity, samples, at50);
}

client = await Client.open({ home });
const startedAt = new Date(given.startedAt);
const recognizer = await client.recognizer({ shareTimeline: true, shareWear: true, startedAt });
const trained = await client.sync({ waitS: 300 });
assert.deepEqual([trained.uploaded, trained.updated, trained.training], [3, true, false]);
let steps = 0;
for (const [activity, samples] of Object.entries(later)) {
  const results = recognizer.push(samples, at50);
  steps += results.reduce((sum, result) => sum + result.steps, 0);
  if (activity in enrolment) assert.ok(share(results, activity) > 0.7, activity);
  if (activity === "walking") await client.correct(results[12], "walking");
}

const { questions, setAside } = await client.sync({ waitS: 300 });
assert.deepEqual(setAside, []);
assert.ok(questions.length >= 2, "it asks about the wear");
assert.ok(questions[0].start >= startedAt && questions[0].end > questions[0].start);
await client.answer(questions[0], "other");
await client.skip(questions[1]);
const answered = await client.sync();
assert.equal(answered.uploaded, 2);
assert.ok(!answered.questions.some(({ id }) => id === questions[0].id || id === questions[1].id));

const { items: days } = await client.request("GET", "/v1/days");
assert.ok(steps > 50);
assert.deepEqual(
  days.map((day) => day.steps),
  [steps],
);
await client.setConsent(false);
assert.equal(Buffer.from(await client.export()).toString("latin1", 0, 2), "PK");
await client.report({ works: true, note: "left for Python to send" });
console.log(client.release.model.name);
