// Prints the results of each given stream, for each way of cutting it.

import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";

import { Model, Recognizer } from "actiserv";

import { given } from "./given.js";

const load = (path) => Model.load(readFileSync(path));

function described({ samples, ...result }) {
  const window = createHash("sha256").update(Float64Array.from(samples.flat())).digest("hex");
  return { ...result, window };
}

async function replay({ model, minReliability, parts }, sizes) {
  const recognizer = new Recognizer(await load(model), { minReliability });
  const results = [];
  for (const { use, samples, rateHz, timeS } of parts) {
    if (use) recognizer.use(await load(use));
    for (let [from, turn] = [0, 0]; from < samples.length; turn++) {
      const to = from + sizes[turn % sizes.length];
      const timing = timeS ? { timeS: timeS.slice(from, to) } : { rateHz };
      results.push(...recognizer.push(samples.slice(from, to), timing));
      from = to;
    }
  }
  return results.map((result) => described({ ...result, samples: result.samples }));
}

const answers = [];
for (const stream of given.streams) {
  answers.push(await Promise.all(given.cuts.map((sizes) => replay(stream, sizes))));
}
console.log(JSON.stringify(answers));
