// The model and its mesh, from plots/views/model.py.

const OPACITY = { vacuum: 0.3, dielectric: 0.4 };
const COAT = 2e-3; // of the model's size: a thinner dielectric, such as a solder mask, is nearly clear
// Faces in one plane would flicker, so each kind grows by this part of the model's size.
const GROWTH = { vacuum: 1e-3, dielectric: -1e-3 };
const WIRE_COLOR = "#8a5420";

KINDS.model = (view, panel) => {
  const currents = view.currents && currentLayer(view, panel);
  const clouds = view.groups.flatMap(({ corners, path }) => [corners, path].filter(Boolean).map((flat) => rowsOf(flat, 3)));
  if (currents) clouds.push(currents.corners);
  if (!clouds.length) clouds.push(view.mesh);
  const box = [0, 1, 2].map((axis) => spanOf(...clouds.map((cloud) => cloud[axis])));
  const size = Math.max(...box.map(([low, high]) => high - low));
  const groups = view.groups.map((group) => ({ shown: panel.toggle(group.name, group.color), traces: groupTraces(group, size, view) }));
  const mesh = view.mesh ? meshLayer(view, panel, box, 2e-3 * size) : () => [];
  return () => {
    const lines = mesh();
    const parts = groups.flatMap(({ shown, traces }) => traces.map((trace) => ({ ...trace, visible: shown() })));
    const whole = lines.length ? view.mesh.map((each) => spanOf(each)) : box;
    // One point keeps the axes there when every part is hidden.
    const anchor = { type: "scatter3d", ...xyz(box.map(([low]) => [low])), mode: "lines", hoverinfo: "skip" };
    return { data: [anchor, ...parts, ...(currents?.traces() ?? []), ...lines], layout: spaceLayout(whole, view.view, view) };
  };
};

function groupTraces(group, size, view) {
  const words = { name: literal(group.name), hoverinfo: "text", hovertext: literal([group.name, group.size].filter(Boolean).join("\n")) };
  const traces = [];
  if (group.faces) {
    const corners = rowsOf(group.corners, 3).map((along) => grown(along, size * (GROWTH[group.kind] ?? 0)));
    const [i, j, k] = rowsOf(group.faces, 3);
    const cage = group.kind === "wall" && view.enclosed;
    const thin = corners.map((along) => spanOf(along)).some(([low, high]) => high - low < COAT * size);
    const opacity = cage ? 0.2 : group.kind === "dielectric" && thin ? 0.06 : (OPACITY[group.kind] ?? 1);
    const look = { color: group.color, opacity, flatshading: true, lighting: MATT };
    traces.push({ type: "mesh3d", ...xyz(corners), i, j, k, ...look, ...words, ...(cage ? { hoverinfo: "skip" } : {}) });
    const edges = rowsOf(group.edges, group.edges.length / 2).map((ends) => Array.from(ends, (end) => corners.map((along) => along[end])));
    if (edges.length) traces.push(segmentsTrace(edges, group.kind === "metal" ? "#5c3a17" : group.color, 2));
  }
  if (group.path) {
    const path = xyz(rowsOf(group.path, 3).map((along) => Array.from(along, (value) => (Number.isNaN(value) ? null : value))));
    const color = group.kind === "metal" ? WIRE_COLOR : group.color;
    // A port may be too small to see, so its points are marked.
    const mode = ["metal", "duct"].includes(group.kind) ? "lines" : "lines+markers";
    const marker = { color, size: group.kind === "mark" ? 5 : path.x.length > 4 ? 1.5 : 3 };
    traces.push({ type: "scatter3d", ...path, mode, line: { color, width: group.kind === "duct" ? 9 : 5 }, marker, ...words });
  }
  if (group.names?.length) {
    const places = xyz([0, 1, 2].map((axis) => group.names.map(([, place]) => place[axis])));
    const text = group.names.map(([name]) => literal(name));
    traces.push({ type: "scatter3d", ...places, mode: "text", text, hoverinfo: "text" });
  }
  return traces;
}

function grown(along, by) {
  const [low, high] = spanOf(along);
  if (!by || high === low) return along;
  const factor = 1 + Math.max((2 * by) / (high - low), -0.4);
  return along.map((value) => (low + high) / 2 + factor * (value - (low + high) / 2));
}

/** The controls for a plane of the mesh. Returns a function that gives its traces, lifted off any metal. */
function meshLayer({ mesh, unit, groups }, panel, box, lift) {
  const planes = [[-1, "No mesh"], ...[..."xyz"].map((name, axis) => [axis, `Mesh normal to ${name}`])];
  const feed = groups.find(({ kind, path }) => path && ["port", "source"].includes(kind));
  const normal = panel.choice("Mesh", planes, 0, () => {
    label.style.display = normal() < 0 ? "none" : "";
    if (normal() < 0) return;
    const [, top] = feed ? spanOf(rowsOf(feed.path, 3)[normal()]) : box[normal()];
    const distances = mesh[normal()].map((line) => Math.abs(line - top));
    input.max = distances.length - 1;
    input.value = distances.indexOf(spanOf(distances)[0]);
  });
  const { input, output, label } = panel.slider("Plane of the mesh", 1, 0);
  label.style.display = "none";
  return () => {
    const axis = normal();
    if (axis < 0) return [];
    const position = mesh[axis][input.value];
    output.value = `${"xyz"[axis]} = ${rounded(Math.abs(position) < 1e-9 ? 0 : position, 4)} ${unit}`;
    const segments = [1, 2].flatMap((turn) => {
      const [across, along] = [(axis + turn) % 3, (axis + 3 - turn) % 3];
      const point = (line, end) => Object.assign([], { [axis]: position + lift, [across]: line, [along]: end });
      return Array.from(mesh[across], (line) => [point(line, mesh[along][0]), point(line, mesh[along].at(-1))]);
    });
    return [{ ...segmentsTrace(segments, "#4d6278", 1), name: "mesh" }];
  };
}
