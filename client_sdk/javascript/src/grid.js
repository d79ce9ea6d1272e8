// The fixed grid of samples and windows, and the integer units.

export const RATE_HZ = 50;
export const WINDOW = 128;
export const HOP = 64;
export const WINDOW_S = WINDOW / RATE_HZ;
export const HOP_S = HOP / RATE_HZ;
export const LONGEST_GAP_S = 1;

/** A reliability of one. */
export const CERTAIN = 32768;

/** Counts for each m/s², and then for each rad/s. */
const SCALES = [256, 256, 256, 1024, 1024, 1024];

/**
 * @param {Int16Array} counts Sample by sample.
 * @param {number} axes
 * @returns {number[][]} Rows in m/s² and rad/s.
 */
export function fromCounts(counts, axes) {
  const scales = SCALES.slice(0, axes);
  return Array.from({ length: counts.length / axes }, (_, row) =>
    scales.map((scale, axis) => counts[row * axes + axis] / scale),
  );
}
