// The current on the metal, from plots/views/currents.py.

const ARROW_COLOR = "#2fb5e8";

/** Adds its controls, and returns its `corners` and a function that gives its `traces`. */
function currentLayer(view, panel) {
  const { lo, hi, maps, rangeDb, colors } = view.currents;
  const count = lo.length / 3;
  const corners = [0, 1, 2].map(() => new Float32Array(4 * count));
  const [i, j, k] = [0, 1, 2].map(() => new Int32Array(2 * count));
  for (let tile = 0; tile < count; tile++) {
    const sizes = [0, 1, 2].map((axis) => hi[3 * tile + axis] - lo[3 * tile + axis]);
    const first = (sizes.indexOf(Math.min(...sizes)) + 1) % 3;
    for (let axis = 0; axis < 3; axis++) {
      const [low, high] = [lo[3 * tile + axis], hi[3 * tile + axis]];
      corners[axis].set(axis === first ? [low, high, high, low] : [low, low, high, high], 4 * tile);
    }
    i.set([4 * tile, 4 * tile], 2 * tile);
    j.set([4 * tile + 1, 4 * tile + 2], 2 * tile);
    k.set([4 * tile + 2, 4 * tile + 3], 2 * tile);
  }
  const frequency = panel.frequency();
  const arrows = panel.toggle("Direction of the current", ARROW_COLOR);
  const traces = () => {
    const { sizes, flow } = maps[frequency()];
    const range = logRange(sizes, rangeDb);
    const [cmin, cmax] = range.map(Math.log10);
    const atCorners = Array.from({ length: 4 * count }, (_, n) => sizes[n >> 2]);
    const intensity = atCorners.map((size) => Math.log10(Math.max(size, range[0])));
    const shading = { intensity, cmin, cmax, colorscale: colors, colorbar: colorBar("|J| (A/m)", range) };
    const hover = { customdata: atCorners, hovertemplate: "|J| (A/m): %{customdata:.3~g}<extra></extra>" };
    const lighting = { ...MATT, ambient: 1, diffuse: 0 };
    panel.title = `Surface current at ${view.frequencies[frequency()].label}`;
    const metal = { type: "mesh3d", name: "current", ...xyz(corners), i, j, k, lighting, ...shading, ...hover };
    return [metal, { ...segmentsTrace(arrowSegments(view.currents, flow, range[0]), ARROW_COLOR, 2), visible: arrows() }];
  };
  return { corners, traces };
}

/** Each arrow is drawn just off both sides of its face. */
function arrowSegments({ arrows, normals, spacing }, flow, weakest) {
  const segments = [];
  for (const [n, normal] of normals.entries()) {
    const [u, v] = [(normal + 1) % 3, (normal + 2) % 3];
    const size = Math.hypot(flow[3 * n + u], flow[3 * n + v]);
    if (size <= weakest) continue;
    const [du, dv] = [u, v].map((axis) => (0.3 * spacing * flow[3 * n + axis]) / size);
    for (const side of [-0.03 * spacing, 0.03 * spacing]) {
      const point = (ahead, aside) => {
        const place = Array.from(arrows.subarray(3 * n, 3 * n + 3));
        place[normal] += side;
        place[u] += ahead * du - aside * dv;
        place[v] += ahead * dv + aside * du;
        return place;
      };
      for (const tail of [point(-1, 0), point(0.35, 0.35), point(0.35, -0.35)]) segments.push([tail, point(1, 0)]);
    }
  }
  return segments;
}
