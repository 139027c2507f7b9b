// Reads what plots/views/packing.py wrote, and keeps names from being taken for markup.

/** By the `kind` of a view: a function of (view, panel) that returns a function giving the figure. */
const KINDS = {};

function parseView(json) {
  return JSON.parse(json, (_, value) => {
    if (value?.bytes !== undefined) return unpacked(value);
    if (value?.scaled !== undefined) return value.scaled.map((each) => each * value.scale);
    return value;
  });
}

function bytesOf(base64) {
  const letters = atob(base64);
  const bytes = new Uint8Array(letters.length);
  for (let n = 0; n < bytes.length; n++) bytes[n] = letters.charCodeAt(n);
  return bytes;
}

function unpacked({ type, bytes }) {
  const { buffer } = bytesOf(bytes);
  if (type === "f2") return new Float32Array(new Uint16Array(buffer)).map(fromHalf);
  return new { f4: Float32Array, f8: Float64Array, i4: Int32Array }[type](buffer);
}

function fromHalf(bits) {
  const exponent = (bits >> 10) & 31;
  const fraction = bits & 1023;
  if (exponent === 31) return NaN;
  const size = exponent ? (1024 + fraction) * 2 ** (exponent - 25) : fraction * 2 ** -24;
  return bits >> 15 ? -size : size;
}

/** A flat array as so many equal rows. */
function rowsOf(flat, count) {
  const length = flat.length / count;
  return Array.from({ length: count }, (_, n) => flat.subarray(n * length, (n + 1) * length));
}

/** The least and the greatest of the finite values. */
function spanOf(...arrays) {
  let [low, high] = [Infinity, -Infinity];
  for (const values of arrays) {
    for (const value of values) {
      if (!Number.isFinite(value)) continue;
      if (value < low) low = value;
      if (value > high) high = value;
    }
  }
  return [low, high];
}

/** Every text that goes to plotly passes through here, since it reads tags, %{...} and $...$. */
function literal(text) {
  return text.replace(/[&<>%$]/g, (sign) => `&#${sign.charCodeAt(0)};`).replaceAll("\n", "<br>");
}

function rounded(value, digits = 5) {
  if (Number.isNaN(value)) return "unknown";
  return String(Number(value.toPrecision(digits))).replace("Infinity", "∞").replace(/^-/, "−");
}

function decibelText(value) {
  return Number.isFinite(value) ? value.toFixed(2).replace("-", "−") : "−∞";
}

/** The range of a logarithmic colour scale, as `log_scale` in plots/style.py finds it. */
function logRange(sizes, rangeDb) {
  const [least, most] = spanOf(sizes);
  const top = most || 1;
  return [Math.max(top / 10 ** (rangeDb / 20), Math.min(least, top / 10)), top];
}

/** For colours that were given as logarithms, pass the `range` of the values themselves. */
function colorBar(title, range) {
  const bar = { title: { text: literal(title), side: "right" }, thickness: 12, len: 0.85, outlinewidth: 0 };
  if (!range) return bar;
  const [low, high] = range.map(Math.log10);
  const ticks = [];
  for (let power = Math.floor(low); power <= high; power++) {
    for (const factor of high - low > 2.2 ? [1] : [1, 2, 5]) ticks.push(factor * 10 ** power);
  }
  return { ...bar, tickvals: ticks.map(Math.log10), ticktext: ticks.map((tick) => rounded(tick, 1)) };
}
