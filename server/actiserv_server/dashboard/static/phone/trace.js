// The last three seconds of motion as a line, which shows that the sensors answer.

import { find } from "./page.js";

const SHOWN_S = 3;
const GRAVITY_MS2 = 9.81;
// The line bends towards the picture's edge, so that a tremor and a sprint both show.
const HALF_HEIGHT_MS2 = 6;
const IS_CALM = matchMedia("(prefers-reduced-motion: reduce)").matches;

const line = find("#trace", SVGPolylineElement);
/** @type {{t: number, height: number}[]} */
let points = [];
let frame = 0;

function draw() {
  frame = 0;
  const endS = points.at(-1)?.t ?? 0;
  const drawn = points.map(({ t, height }) => `${1 + (t - endS) / SHOWN_S},${height}`);
  line.setAttribute("points", drawn.join(" ") || "0,0 1,0");
}

/** @param {import("./motion.js").Sample | null} sample Null clears it. */
export function trace(sample) {
  // In a pocket, drawing would only use up the battery.
  if (sample && !IS_CALM && !find("#guard", HTMLDialogElement).open) {
    const height = Math.tanh((GRAVITY_MS2 - Math.hypot(...sample.a)) / HALF_HEIGHT_MS2);
    points.push({ t: sample.t, height });
    while (sample.t - points[0].t > SHOWN_S) points.shift();
  } else if (points.length) points = [];
  else return;
  frame ||= requestAnimationFrame(draw);
}
