// Labels as lists of spans in order of time. Every function returns a new list.

/** @typedef {{ start: number, end: number }} Period In seconds from the first sample. */
/** @typedef {Period & { activity: string }} Span */

/** @param {number} value @param {number} least @param {number} most */
export const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

/** @param {Span[]} spans */
export const inOrder = (spans) =>
  spans.filter(({ start, end }) => start < end).sort((a, b) => a.start - b.start);

/** @param {Period[]} spans */
export const edgesOf = (spans) =>
  [...new Set(spans.flatMap(({ start, end }) => [start, end]))].sort((a, b) => a - b);

/** @param {Span[]} spans @param {number} time */
export const spanAt = (spans, time) => spans.find(({ start, end }) => start <= time && time < end);

/** @param {Span[]} spans @param {number} time @returns {number | undefined} */
export const nearestEdge = (spans, time) =>
  edgesOf(spans).sort((a, b) => Math.abs(a - time) - Math.abs(b - time))[0];

/** The parts inside a period. @param {Span[]} spans @param {Period} period */
export const within = (spans, { start, end }) =>
  inOrder(
    spans.map((span) => ({
      ...span,
      start: Math.max(span.start, start),
      end: Math.min(span.end, end),
    })),
  );

/** The parts outside a period. @param {Span[]} spans @param {Period} period */
export const without = (spans, { start, end }) =>
  inOrder([
    ...within(spans, { start: -Infinity, end: start }),
    ...within(spans, { start: end, end: Infinity }),
  ]);

/**
 * Lay a span over the others. It joins those of its own activity that it touches.
 * @param {Span[]} spans @param {Span} added
 */
export function paint(spans, added) {
  const rest = without(spans, added);
  const joined = rest.filter(
    ({ activity, start, end }) =>
      activity === added.activity && (end === added.start || start === added.end),
  );
  const edges = edgesOf([added, ...joined]);
  const whole = { ...added, start: edges[0], end: edges[edges.length - 1] };
  return inOrder([...rest.filter((span) => !joined.includes(span)), whole]);
}

/**
 * Move an edge, for both labels if two share it. The one that grows covers what is in its way.
 * @param {Span[]} spans @param {number} from @param {number} to
 */
export function moveEdge(spans, from, to) {
  if (from === to) return spans;
  const swept = { start: Math.min(from, to), end: Math.max(from, to) };
  const growing = spans.find(({ start, end }) => (to > from ? end : start) === from);
  return growing ? paint(spans, { ...growing, ...swept }) : without(spans, swept);
}
