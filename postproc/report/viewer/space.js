// What the views in three dimensions share.

const RADIAN = Math.PI / 180;
const DISTANCE = 8; // of the eye from a scene about 2 across, which swells when it is zoomed
const DEPTH = 3 * DISTANCE;
const MATT = { ambient: 0.78, diffuse: 0.32, specular: 0, fresnel: 0, facenormalsepsilon: 0, vertexnormalsepsilon: 0 };

function towards(theta, phi) {
  const [t, p] = [theta * RADIAN, phi * RADIAN];
  return [Math.sin(t) * Math.cos(p), Math.sin(t) * Math.sin(p), Math.cos(t)];
}

function xyz([x, y, z]) {
  return { x, y, z };
}

/** From segments, each a pair of points. */
function segmentsTrace(segments, color, width) {
  const along = (axis) => segments.flatMap(([from, to]) => [from[axis], to[axis], null]);
  return { type: "scatter3d", mode: "lines", ...xyz([0, 1, 2].map(along)), line: { color, width }, hoverinfo: "skip" };
}

/**
 * plotly spreads its depth buffer over 500 times the scene, too coarsely to tell copper from the
 * board under it, and has no public setting for that. Without these members it merely flickers.
 */
function narrowDepths(plot) {
  const scene = plot._fullLayout?.scene?._scene?.glplot;
  if (!scene || scene.zFar === DEPTH) return;
  scene.zFar = DEPTH;
  if (scene.camera) scene.camera.translateSpeed = 2 / DISTANCE; // so that panning follows the cursor
  scene.update?.({});
}

/** plotly zooms a parallel view by its aspect ratio, which a new layout would undo. */
class Zoom {
  factor = 1;

  /** Scales the new `layout` as the user has scaled the one that `plot` shows. */
  keep(plot, layout) {
    const ratio = layout.scene.aspectratio;
    if (this.given) this.factor *= plot.layout.scene.aspectratio.x / this.given;
    for (const axis of "xyz") ratio[axis] *= this.factor;
    this.given = ratio.x;
  }
}

/** A layout that shows `box`, a [low, high] for each axis, true to scale from the direction `view`. */
function spaceLayout(box, view, { unit, up = "z", zoom = 1 }) {
  const longest = Math.max(...box.map(([low, high]) => high - low)) || 1;
  const ranges = box.map(([low, high]) => [low - 0.03 * longest, high + 0.03 * longest]);
  const sizes = ranges.map(([low, high]) => high - low);
  // Straight down the axis that is up, the camera would not know which way to face.
  const eye = towards(Math.max(view[0], 0.02), view[1]).map((part) => DISTANCE * part);
  const across = towards(90, view[1] + 90);
  const upward = towards(view[0] - 90, view[1]);
  if (up === "y") for (const way of [eye, across, upward]) way.push(way.shift());
  const seen = (way) => way.reduce((sum, part, axis) => sum + Math.abs(part) * sizes[axis], 0);
  const scale = zoom * Math.min(2 / seen(across), 1.5 / seen(upward)); // the plot is 2 high
  const scene = {
    aspectmode: "manual",
    aspectratio: xyz(sizes.map((size) => scale * size)),
    camera: { eye: xyz(eye), up: xyz([..."xyz"].map((name) => Number(name === up))), projection: { type: "orthographic" } },
    dragmode: up === "z" ? "turntable" : "orbit",
  };
  for (const [axis, name] of [..."xyz"].entries()) {
    const thin = sizes[axis] < 0.15 * longest;
    const ticks = { nticks: thin ? 2 : 6, tickfont: { size: 10 }, gridcolor: GRID, zeroline: false };
    const title = { text: `${name} (${unit})`, font: { size: 11 } };
    scene[`${name}axis`] = { range: ranges[axis], visible: Boolean(unit), title, showspikes: false, ...ticks };
  }
  return { scene, showlegend: false, margin: { l: 0, r: 0, t: 0, b: 0 } };
}
