// Finds places on the curves and tracks that the server sent.

const MOST_LINES = 8;
const FAR = 1e5;

/** @type {WeakMap<Trace, [Float32Array, Float32Array]>} */
const unpacked = new WeakMap();

/** @param {Packed} packed */
const unpack = packed => new Float32Array(Uint8Array.from(atob(packed), letter => letter.charCodeAt(0)).buffer);

/** @param {Trace} trace */
function pointsOf(trace) {
  const points = unpacked.get(trace) ?? [unpack(trace.x), unpack(trace.y)];
  unpacked.set(trace, points);
  return points;
}

/** @param {Scale} scale @param {number} value */
function pixelOf({ low, high, length, logarithmic }, value) {
  return ((logarithmic ? Math.log10(value) : value) - low) / (high - low) * length;
}

/** @param {Scale} scale @param {number} pixel */
function valueAt({ low, high, length, logarithmic }, pixel) {
  const coordinate = low + (high - low) * pixel / length;
  return logarithmic ? 10 ** coordinate : coordinate;
}

/** @param {number} value @param {string} unit */
const shown = (value, unit) => `${Number(value.toPrecision(4))} ${unit === "ratio" ? "" : unit}`.trim().replace(/^-/, "−");

const bounded = (/** @type {number} */ pixel) => Math.max(-FAR, Math.min(FAR, pixel)).toFixed(1);

/** SVG path data for traces on a figure's axes. @param {Trace[]} traces @param {Figure} figure */
export function pathOf(traces, figure) {
  return traces.map(trace => {
    const [xs, ys] = pointsOf(trace);
    let isJoined = false;
    return Array.from(xs, (value, i) => {
      const [x, y, joins] = [pixelOf(figure.x, value), figure.y.length - pixelOf(figure.y, ys[i]), isJoined];
      isJoined = !Number.isNaN(x + y);
      return !isJoined ? ""
        : trace.style === "points" ? `M${bounded(x)} ${bounded(y)}m-4-4l8 8m0-8l-8 8`
        : trace.style === "stairs" && joins ? `H${bounded(x)}V${bounded(y)}`
        : `${joins ? "L" : "M"}${bounded(x)} ${bounded(y)}`;
    }).join("");
  }).join("");
}

/**
 * The height in pixels of a trace as it is drawn; NaN beyond its ends.
 * @param {Trace} trace @param {Figure} figure @param {number} pixel
 */
function heightAt(trace, figure, pixel) {
  const [xs, ys] = pointsOf(trace);
  const place = valueAt(figure.x, pixel);
  const next = xs.findIndex(x => x > place);
  if (next < 1) {
    return NaN;
  }

  const [left, right] = [pixelOf(figure.x, xs[next - 1]), pixelOf(figure.x, xs[next])];
  const [from, to] = [pixelOf(figure.y, ys[next - 1]), pixelOf(figure.y, ys[next])];
  return trace.style === "stairs" ? from : from + (to - from) * (pixel - left) / (right - left);
}

/** The points of a figure's traces that are in the picture. @param {Figure} figure @param {Trace[]} traces */
export function visiblePoints(figure, traces) {
  return traces.flatMap(trace => {
    const [xs, ys] = pointsOf(trace);
    return Array.from(xs, (x, i) => ({ name: trace.name, x: pixelOf(figure.x, x), y: pixelOf(figure.y, ys[i]), re: x, im: ys[i] }));
  }).filter(({ x, y }) => x >= 0 && x <= figure.x.length && y >= 0 && y <= figure.y.length);
}

/**
 * What to say of a place in a figure, and SVG path data that marks it.
 * @param {Figure} figure @param {Trace[]} pinned @param {Point} at
 */
export function readingAt(figure, pinned, at) {
  const ring = (/** @type {Point} */ { x, y }) => `M${x} ${figure.y.length - y}m-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0`;
  if (figure.plane) {
    const distance = (/** @type {Point} */ { x, y }) => Math.hypot(x - at.x, y - at.y);
    const nearest = visiblePoints(figure, [...figure.traces, ...pinned]).toSorted((a, b) => distance(a) - distance(b)).at(0);
    const text = nearest && `${nearest.name}: ${shown(nearest.re, "")} ${nearest.im < 0 ? "−" : "+"} ${shown(Math.abs(nearest.im), "")}j`;
    return { text: text ?? "", marks: nearest ? ring(nearest) : "" };
  }

  const place = valueAt(figure.x, at.x);
  const hertz = shown(place / 2 / Math.PI, "Hz");
  const where = figure.hertz ? hertz : shown(place, figure.x.unit) + (figure.x.unit === "rad/s" ? ` (${hertz})` : "");
  const heights = [...figure.traces.slice(0, MOST_LINES), ...pinned.slice(0, MOST_LINES), ...figure.limits]
    .map(trace => ({ name: trace.name, x: at.x, y: heightAt(trace, figure, at.x) })).filter(({ y }) => Number.isFinite(y));
  return {
    text: [where, ...heights.map(({ name, y }) => `${name}: ${shown(valueAt(figure.y, y), figure.y.unit)}`)].join("\n"),
    marks: `M${at.x} 0V${figure.y.length}${heights.map(ring).join("")}`,
  };
}

/** Each knob's number at the place on a handle's track that is nearest to a shift. @param {Handle} handle @param {Point} shift */
export function numbersAt({ knobs, track }, shift) {
  const [stops, width] = [unpack(track), 2 + knobs.length];
  let best = { distance: Infinity, from: 0, share: 0 };
  for (let from = 0; from + width < stops.length; from += width) {
    const [dx, dy] = [stops[from + width] - stops[from], stops[from + width + 1] - stops[from + 1]];
    const [px, py] = [shift.x - stops[from], shift.y - stops[from + 1]];
    const share = Math.max(0, Math.min(1, (px * dx + py * dy) / (dx * dx + dy * dy) || 0));
    const distance = Math.hypot(px - share * dx, py - share * dy);
    best = distance < best.distance ? { distance, from, share } : best;
  }

  const { from, share } = best;
  return new Map(knobs.map((id, k) => [id, (1 - share) * stops[from + 2 + k] + share * stops[from + width + 2 + k]]));
}
