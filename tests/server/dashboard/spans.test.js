import assert from "node:assert/strict";
import { test } from "node:test";

import * as spans from "../../../server/actiserv_server/dashboard/static/labelling/spans.js";

const LENGTH = 30;
const NAMES = ["walking", "sitting", "running"];

const bySecond = (labels) =>
  Array.from({ length: LENGTH }, (_, second) => spans.spanAt(labels, second + 0.5)?.activity);

test("any run of edits gives what the same edits give second by second", () => {
  let seed = 1;
  const below = (limit) => (seed = (seed * 48271) % 2147483647) % limit;
  let labels = [];
  const expected = bySecond(labels);
  for (let turn = 0; turn < 2000; turn++) {
    const start = below(LENGTH);
    const end = start + 1 + below(Math.min(8, LENGTH - start));
    const edges = spans.edgesOf(labels);
    const edit = below(edges.length ? 3 : 2);
    if (edit === 0) {
      const activity = NAMES[below(NAMES.length)];
      labels = spans.paint(labels, { start, end, activity });
      expected.fill(activity, start, end);
    } else if (edit === 1) {
      labels = spans.without(labels, { start, end });
      expected.fill(undefined, start, end);
    } else {
      const edge = edges[below(edges.length)];
      labels = spans.moveEdge(labels, edge, start);
      if (start > edge) expected.fill(expected[edge - 1], edge, start);
      else expected.fill(expected[edge], start, edge);
    }
    assert.deepEqual(bySecond(labels), expected);
    for (const [index, label] of labels.slice(1).entries()) {
      const before = labels[index];
      assert.ok(before.end <= label.start, "they overlap");
      assert.ok(before.end < label.start || before.activity !== label.activity, "one is in two");
    }
  }
});
