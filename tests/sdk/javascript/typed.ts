import { Client, type Question, Recognizer, RefusedError, type Result } from "actiserv";

const recognizer = await Recognizer.load(new Uint8Array(), { sensors: "accel" });
const [result]: Result[] = recognizer.push([[0, 0, 9.8]], { rateHz: 104 });
export const window: number[][] = result.samples;
export const sum: number = result.startS + result.steps + result.reliability;

const client = await Client.join("https://host", "invite", { consent: true, home: "home" });
const [question]: Question[] = (await client.sync({ waitS: 5 })).questions;
export const start: Date = question.start;
export const status = (error: unknown): number =>
  error instanceof RefusedError ? error.status : 0;

// @ts-expect-error The option is rateHz.
recognizer.push([], { rate_hz: 50 });
// @ts-expect-error There is no such profile.
await client.recognizer({ sensors: "gyro" });
// @ts-expect-error An activity is text.
await client.correct(result, result.unknown);
