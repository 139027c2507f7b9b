// Flat plots, from plots/views/flat.py and field_maps.py.

const POINT = 1.25; // pixels
const DASHES = { "--": "dash", ":": "dot", "-.": "dashdot" };
const STEPS = { "steps-pre": "vh", steps: "vh", "steps-mid": "hvh", "steps-post": "hv" };
const SYMBOLS = {
  s: "square", "^": "triangle-up", v: "triangle-down", "*": "star", x: "x-thin-open",
  "+": "cross-thin-open", X: "x", P: "cross", D: "diamond", p: "pentagon", H: "hexagon",
};
const GRID = "#e3e7eb";
const LEGEND = { orientation: "h", x: 0.5, xanchor: "center", yref: "container", y: 0, yanchor: "bottom", traceorder: "normal" };

KINDS.flat = (view) => () => flatFigure(view, view.marks);

KINDS.field = (view, panel) => {
  const frequency = panel.frequency();
  const names = ["E", "Ex", "Ey", "Ez", "H", "Hx", "Hy", "Hz"];
  const component = panel.choice("Component", names.map((name) => [name, `|${name}|`]));
  return () => {
    const [field, axis] = component();
    const parts = rowsOf(view.sizes[frequency()][field], 3);
    const [x, y, z] = parts;
    const values = axis ? parts["xyz".indexOf(axis)] : x.map((_, n) => Math.hypot(x[n], y[n], z[n]));
    const name = `|${component()}| (${field === "E" ? "V/m" : "A/m"})`;
    panel.title = `|${component()}|, ${view.frequencies[frequency()].label}, ${view.plane}`;
    const [map, ...outline] = view.marks;
    return flatFigure(view, [{ ...map, name, values, range: logRange(values, view.rangeDb) }, ...outline]);
  };
};

function flatFigure(view, marks) {
  const curves = marks.filter((mark) => mark.mark === "line" && mark.name && !mark.guide);
  const rising = ({ x }) => x.every((value, n) => !(value < x[n - 1]));
  const together = !view.polar && !view.equal && curves.length > 0 && curves.every(rising);
  const named = new Set();
  const data = marks.map((mark) => {
    // A band is hidden with the curve whose colour it has.
    const hue = (each) => each.color?.replace(/,[^,]*$/, "");
    const owner = mark.mark === "area" && !view.equal && curves.find((curve) => hue(curve) === hue(mark));
    const showlegend = Boolean(mark.name) && !named.has(mark.name) && mark.mark !== "map";
    named.add(mark.name);
    const trace = { name: literal(mark.name), legendgroup: literal((owner || mark).name), showlegend };
    const rank = { legendrank: mark.mark === "area" ? 2 : 1 };
    return { ...trace, ...rank, hoverinfo: "skip", ...MARKS[mark.mark](mark, view, together) };
  });
  const layout = {
    hovermode: together ? "x unified" : "closest",
    hoverdistance: together ? -1 : 20,
    showlegend: data.some((trace) => trace.showlegend),
    legend: view.bare ? { x: 0.72, y: 0.5, yanchor: "middle", traceorder: "normal" } : LEGEND,
    barmode: "overlay",
    annotations: view.labels.map(annotation),
  };
  if (view.polar) {
    const polar = polarAxes(view.polar.zero, view.polar.clockwise, view.y.range);
    return { data: data.map(asPolar), layout: { ...layout, ...polar } };
  }
  const equal = view.equal ? { scaleanchor: "x" } : {};
  return { data, layout: { ...layout, xaxis: flatAxis(view.x, view), yaxis: { ...flatAxis(view.y, view), ...equal } } };
}

const MARKS = {
  /** Curves are read `together` at one x if they all run from left to right. */
  line(mark, view, together) {
    const drawn = mark.dash !== "None" && (mark.x.length > 1 || !mark.marker);
    const trace = {
      x: mark.x.length ? mark.x : [null],
      y: mark.y.length ? mark.y : [null],
      mode: [drawn && "lines", mark.marker && "markers"].filter(Boolean).join("+") || "none",
      line: { color: mark.color, width: POINT * mark.width, dash: DASHES[mark.dash], shape: STEPS[mark.steps], simplify: false },
      marker: { color: mark.color, size: POINT * mark.size, symbol: SYMBOLS[mark.marker], maxdisplayed: drawn ? 50 : 0 },
    };
    if (!mark.name || mark.guide) return trace;
    const text = Array.from(mark.x, (x, n) => {
      const more = mark.readouts.map(([name, values]) => (together ? `${name} ${rounded(values[n], 4)}` : `${name}: ${rounded(values[n])}`));
      if (together) return `${mark.name}: ${rounded(mark.y[n])}${more.length ? ` (${more.join(" ")})` : ""}`;
      const place = `${view.polar ? `${rounded((x * 180) / Math.PI)}°` : rounded(x)}, ${rounded(mark.y[n])}`;
      return [mark.name, ...(view.bare ? [] : [place]), ...more].join("\n");
    });
    return { ...trace, text: text.map(literal), hoverinfo: together ? "x+text" : "text" };
  },

  outline: ({ x, y, color, width }) => ({ x, y, mode: "lines", line: { color, width: Math.max(0.4, POINT * width) } }),

  area({ x, y, color, hatched }) {
    const fill = hatched ? { fillpattern: { shape: "/", fgcolor: color, bgcolor: "rgba(0,0,0,0)" } } : { fillcolor: color };
    return { x, y, mode: "lines", line: { width: 0, simplify: false }, fill: "toself", ...fill };
  },

  bars({ name, level, x, y, base, width, colors }, view) {
    const [places, sizes, { ticks, words }] = level ? [y, x, view.y] : [x, y, view.x];
    const hovertext = Array.from(places, (place, n) => {
      const distances = (ticks ?? []).map((tick) => Math.abs(tick - place));
      const where = words?.[distances.indexOf(Math.min(...distances))] ?? rounded(place);
      return literal(`${name ? `${name}\n` : ""}${where}: ${rounded(sizes[n], 4)}`);
    });
    const shape = { x, y, base: [...base], width: [...width], orientation: level ? "h" : "v" };
    return { type: "bar", ...shape, marker: { color: colors }, hovertext, hoverinfo: "text" };
  },

  map({ name, x, y, values, range, log, colors }, view) {
    const shade = log ? (value) => Math.log10(Math.max(value, range[0])) : (value) => value;
    const rows = (flat) => rowsOf(flat, y.length - 1).map((row) => Array.from(row));
    const [zmin, zmax] = range.map(shade);
    const lines = [`${literal(view.x.title)}: %{x:.4~g}`, `${literal(view.y.title)}: %{y:.4~g}`, `${literal(name)}: %{customdata:.3~g}`];
    const hover = name ? { hoverinfo: "all", hovertemplate: `${lines.join("<br>")}<extra></extra>`, customdata: rows(values) } : {};
    const scale = { zmin, zmax, colorscale: colors, showscale: Boolean(name), colorbar: colorBar(name, log && range) };
    return { type: "heatmap", x, y, z: rows(values.map(shade)), hoverongaps: false, ...scale, ...hover };
  },
};

function flatAxis({ title, range, scale, ticks, words }, view) {
  return {
    title: { text: literal(title), standoff: 6 },
    type: scale,
    range: scale === "log" ? range.map(Math.log10) : [...range],
    ...(ticks ? { tickvals: ticks, ticktext: words.map(literal) } : {}),
    visible: !view.bare,
    showgrid: !view.equal,
    constrain: "domain",
    gridcolor: GRID, zeroline: false, showline: true, mirror: true, ticks: "outside",
    automargin: true, exponentformat: "e", hoverformat: ".6~g",
  };
}

function annotation({ text, at: [x, y], shift, anchor: [across, up], color, size }) {
  const yanchor = { center: "middle", top: "top" }[up] ?? "bottom";
  const place = { x, y, xshift: POINT * shift[0], yshift: POINT * shift[1], xanchor: across, yanchor };
  return { text: literal(text), ...place, showarrow: false, borderpad: 0, font: { color, size: POINT * size } };
}

function asPolar({ x, y, ...trace }) {
  return { ...trace, type: "scatterpolar", theta: Array.from(x, (angle) => (angle * 180) / Math.PI), r: y };
}

/** Angles from the top and clockwise are θ, which is signed. */
function polarAxes(zero, clockwise, range) {
  const tickvals = Array.from({ length: 12 }, (_, n) => 30 * n);
  const ticktext = tickvals.map((tick) => `${rounded(clockwise && tick > 180 ? tick - 360 : tick)}°`);
  const direction = clockwise ? "clockwise" : "counterclockwise";
  const angularaxis = { rotation: zero, direction, tickvals, ticktext, gridcolor: GRID };
  const radialaxis = { range: [...range], angle: -75, tickangle: -75, dtick: 10, showline: false, ticks: "", gridcolor: GRID, tickfont: { size: 10 } };
  return { polar: { angularaxis, radialaxis }, margin: { l: 30, r: 30, t: 28, b: 76 } };
}
