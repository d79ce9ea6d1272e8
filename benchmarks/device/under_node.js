// Each line of input is a stretch of samples. It answers with the results and the CPU time, which
// includes that of Node's compiler and collector.

import { readFileSync } from "node:fs";
import process from "node:process";
import { createInterface } from "node:readline";

import { Recognizer } from "../../client_sdk/javascript/src/node.js";

const HOP = 64;

const recognizer = await Recognizer.load(readFileSync(process.argv[2]));
for await (const line of createInterface(process.stdin)) {
  const samples = JSON.parse(line);
  const chunks = Array.from({ length: samples.length / HOP }, (_, hop) =>
    samples.slice(hop * HOP, (hop + 1) * HOP),
  );
  const before = process.cpuUsage();
  recognizer.reset();
  const results = chunks.flatMap((chunk) => recognizer.push(chunk, { rateHz: 50 }));
  const { user, system } = process.cpuUsage(before);
  const answers = results.map((one) => recognizer.model.activities.indexOf(one.windowActivity));
  console.log(JSON.stringify([answers, (user + system) / 1e6]));
}
