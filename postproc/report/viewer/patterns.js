// Radiation patterns, from plots/views/far_field.py.

const CUT_RANGE_DB = 40;
const SURFACE_RANGE_DB = 30;
const CUT_COLORS = ["#1f77b4", "#ff7f0e"];

// The squared size of a component, from Eθ = a + jb and Eφ = c + jd; see far_field/polarization.py.
const POLARIZATIONS = {
  total: (a, b, c, d) => a * a + b * b + c * c + d * d,
  θ: (a, b) => a * a + b * b,
  φ: (a, b, c, d) => c * c + d * d,
  RHCP: (a, b, c, d) => ((a - d) ** 2 + (b + c) ** 2) / 2,
  LHCP: (a, b, c, d) => ((a + d) ** 2 + (b - c) ** 2) / 2,
  "Ludwig x": (a, b, c, d, cos, sin) => (a * cos - c * sin) ** 2 + (b * cos - d * sin) ** 2,
  "Ludwig y": (a, b, c, d, cos, sin) => (a * sin + c * cos) ** 2 + (b * sin + d * cos) ** 2,
};

/** Adds the controls of frequency and quantity. Returns a function that gives what they choose. */
function chosenPattern(view, panel) {
  const frequency = panel.frequency();
  const keys = Object.keys(view.quantities);
  const quantity = panel.choice("Quantity", keys.map((key) => [key, view.quantities[key][0]]), keys.indexOf(view.quantity));
  return () => {
    const { components, offsets } = view.fields[frequency()];
    const [theta, phi] = rowsOf(components, 2);
    const [name, unit] = view.quantities[quantity()];
    const offset = offsets[quantity()];
    const title = `${name} (${unit}) at ${view.frequencies[frequency()].label}`;
    /** In decibels, in the n-th direction. */
    const level = (polarization, n, azimuth) => {
      const parts = [theta[2 * n], theta[2 * n + 1], phi[2 * n], phi[2 * n + 1]];
      return offset + 10 * Math.log10(POLARIZATIONS[polarization](...parts, Math.cos(azimuth * RADIAN), Math.sin(azimuth * RADIAN)));
    };
    return { level, unit, title: offset === undefined ? `${title}: none, as no power is accepted` : title };
  };
}

KINDS.cuts = (view, panel) => {
  const pattern = chosenPattern(view, panel);
  const [held, swept] = view.cones ? "θφ" : "φθ";
  const cuts = panel.choice("Cut", view.choices.map((each) => [each, `${held} = ${each.join("°, ")}°`]));
  const sets = [["total"], ["θ", "φ"], ["RHCP", "LHCP"], ["Ludwig x", "Ludwig y"]];
  const options = sets.map((set) => [set, set.length > 1 ? set.join(" and ") : "Total"]);
  const polarizations = panel.choice("Polarization", options, view.circular ? 2 : 0);
  return () => {
    const { level, unit, title } = pattern();
    panel.title = `${title}, against ${swept}`;
    const curves = cuts().flatMap((fixed, cut) =>
      polarizations().map((polarization, part) => {
        const first = view.fixed.indexOf(fixed) * view.angles.length;
        const levels = view.angles.map((angle, n) => level(polarization, first + n, view.cones ? angle : fixed));
        const name = `${held} = ${fixed}°${polarization === "total" ? "" : `, ${polarization}`}`;
        return { levels, name, line: { color: CUT_COLORS[cut], dash: part ? "dash" : "solid", width: 2 } };
      }),
    );
    const highest = spanOf(...curves.map(({ levels }) => levels))[1];
    const top = Number.isFinite(highest) ? 5 * Math.ceil((highest - 0.01) / 5) : 0;
    const data = curves.map(({ levels, name, line }) => {
      const angle = (n) => rounded(view.cones ? (view.angles[n] + 360) % 360 : view.angles[n]);
      const text = Array.from(levels, (value, n) => `${name}<br>${swept} = ${angle(n)}°: ${decibelText(value)} ${unit}`);
      const r = levels.map((value) => Math.max(value, top - CUT_RANGE_DB));
      return { type: "scatterpolar", mode: "lines", theta: view.angles, r, name, line, text, hoverinfo: "text" };
    });
    const axes = polarAxes(view.cones ? 0 : 90, !view.cones, [top - CUT_RANGE_DB, top]);
    return { data, layout: { ...axes, showlegend: true, legend: LEGEND } };
  };
};

KINDS.pattern = (view, panel) => {
  const pattern = chosenPattern(view, panel);
  const polarization = panel.choice("Polarization", Object.keys(POLARIZATIONS).map((name) => [name, name.replace("total", "Total")]));
  const directions = [...view.theta].flatMap((theta) => Array.from(view.phi, (phi) => [theta, phi]));
  const outward = directions.map(([theta, phi]) => towards(theta, phi));
  const columns = view.phi.length;
  const [i, j, k] = [[], [], []];
  for (let n = 0; n + columns < directions.length; n++) {
    if ((n + 1) % columns === 0) continue;
    i.push(n, n);
    j.push(n + columns, n + columns + 1);
    k.push(n + columns + 1, n + 1);
  }
  const tips = [[1.2, 0, 0], [0, 1.2, 0], [0, 0, 1.2]];
  const axes = segmentsTrace(tips.map((tip) => [[0, 0, 0], tip]), "#333", 2);
  const names = { type: "scatter3d", mode: "text", ...xyz(tips), text: [..."xyz"], hoverinfo: "skip" };
  return () => {
    const { level, unit, title } = pattern();
    panel.title = polarization() === "total" ? title : `${title}, ${polarization()}`;
    const levels = directions.map(([, phi], n) => level(polarization(), n, phi));
    const highest = spanOf(levels)[1];
    const top = Number.isFinite(highest) ? highest : 0;
    const intensity = levels.map((value) => (value > top - SURFACE_RANGE_DB ? value : top - SURFACE_RANGE_DB));
    const points = [0, 1, 2].map((axis) => intensity.map((value, n) => (1 + (value - top) / SURFACE_RANGE_DB) * outward[n][axis]));
    const text = directions.map(([theta, phi], n) => `θ = ${rounded(theta)}°, φ = ${rounded(phi)}°<br>${decibelText(levels[n])} ${unit}`);
    const shading = { intensity, cmin: Math.min(spanOf(intensity)[0], top - 3), cmax: top, colorscale: view.colors, colorbar: colorBar(unit) };
    const lighting = { ...MATT, ambient: 0.8, diffuse: 0.3, facenormalsepsilon: 1e-15, vertexnormalsepsilon: 1e-15 };
    const surface = { type: "mesh3d", ...xyz(points), i, j, k, ...shading, lighting, text, hoverinfo: "text" };
    return { data: [surface, axes, names], layout: spaceLayout(tips.map(() => [-1.2, 1.2]), [65, 35], { zoom: 1.75 }) };
  };
};
