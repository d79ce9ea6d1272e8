// Recognises the given stream in a home, sharing all that can be shared, and corrects some results.

import { Client } from "actiserv";

import { given } from "./given.js";

const client = await Client.open({ home: given.home });
const startedAt = new Date(given.startedAt);
const options = { shareTimeline: true, shareWear: true, minReliability: 0.6, startedAt };
const recognizer = await client.recognizer(options);
const results = recognizer.push(given.samples, { timeS: given.timeS });
for (const place of given.corrected) await client.correct(results.at(place), "Rowing ");
await client.record("rowing", given.samples, { timeS: given.timeS });
await client.flush();
