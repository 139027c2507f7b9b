// Replaces each picture by its view when it comes into sight. If that fails, the picture stays.

const IN_SPACE = ["model", "pattern"];
const FLAT_BUTTONS = ["toImage", "zoom2d", "pan2d", "resetScale2d"];
const SPACE_BUTTONS = ["toImage", "zoom3d", "pan3d", "tableRotation", "orbitRotation"];
const COMMON_LAYOUT = {
  font: { family: "system-ui, sans-serif", size: 12, color: "#1d2329" },
  margin: { l: 10, r: 12, t: 26, b: 10 },
  hoverlabel: { bgcolor: "rgba(255,255,255,0.92)", font: { color: "#1d2329" }, align: "left", namelength: -1 },
};

/** In a notebook it comes packed. */
async function loadPlotly() {
  const packed = document.getElementById("plotly");
  if (!packed) return;
  const stream = new Blob([bytesOf(packed.textContent)]).stream().pipeThrough(new DecompressionStream("gzip"));
  document.head.append(make("script", { textContent: await new Response(stream).text() }));
}

let webGl;
function hasWebGl() {
  if (webGl === undefined) {
    const context = make("canvas").getContext("webgl");
    webGl = Boolean(context);
    context?.getExtension("WEBGL_lose_context")?.loseContext();
  }
  return webGl;
}

function keepPicture(figure, why) {
  figure.classList.remove("explored");
  figure.dataset.state = "picture";
  figure.append(make("p", { className: "note" }, why));
}

async function explore(figure) {
  const view = parseView(figure.querySelector("script").textContent);
  const inSpace = IN_SPACE.includes(view.kind);
  if (inSpace && !hasWebGl()) return keepPicture(figure, "To turn this picture, use a browser with WebGL.");
  let zoom = new Zoom();
  let uirevision = 1; // until it changes, what the user has turned, zoomed or hidden stays so
  const reset = () => {
    [zoom, uirevision] = [new Zoom(), uirevision + 1];
    redraw();
  };
  const home = { name: "reset", title: "Reset the view", icon: Plotly.Icons.home, click: reset };
  const buttons = inSpace ? [...SPACE_BUTTONS, home] : view.kind === "cuts" || view.polar ? ["toImage"] : FLAT_BUTTONS;
  const config = { modeBarButtons: [buttons], displaylogo: false, typesetMath: false, doubleClick: "reset", showTips: false };
  const draw = async () => {
    figure.dataset.state = "drawing";
    const { data, layout } = figureOf();
    if (inSpace) zoom.keep(panel.plot, layout);
    await Plotly.react(panel.plot, data, { ...structuredClone(COMMON_LAYOUT), ...layout, uirevision }, config);
    narrowDepths(panel.plot);
    if (figure.dataset.state === "drawing") figure.dataset.state = "drawn";
  };
  // A slider may move many times while one drawing is made.
  const redraw = () => {
    if (figure.dataset.state !== "stale") requestAnimationFrame(draw);
    figure.dataset.state = "stale";
  };
  const enlarge = () => {
    panel.enlarge.textContent = figure.classList.toggle("enlarged") ? "Shrink" : "Enlarge";
    figure.scrollIntoView({ block: "nearest" });
  };
  const panel = new Panel(view, redraw, enlarge);
  const figureOf = KINDS[view.kind](view, panel);
  figure.append(panel.element);
  figure.classList.add("explored");
  await draw();
  new ResizeObserver(([{ contentRect: { width, height } }]) => {
    const drawn = panel.plot.querySelector(".main-svg").getBoundingClientRect();
    if (width && Math.abs(drawn.width - width) + Math.abs(drawn.height - height) > 2) Plotly.Plots.resize(panel.plot);
  }).observe(panel.plot);
}

function addTabs(figures) {
  const show = (chosen) => {
    for (const [n, figure] of figures.entries()) {
      figure.hidden = n !== chosen;
      tabs[n].ariaPressed = n === chosen;
    }
  };
  const tabs = figures.map((figure, n) => make("button", { onclick: () => show(n) }, figure.querySelector("img").alt));
  document.body.prepend(make("nav", {}, ...tabs));
  show(0);
}

async function start() {
  const figures = [...document.querySelectorAll("figure")];
  if (document.body.classList.contains("tabs")) addTabs(figures);
  await loadPlotly();
  const watcher = new IntersectionObserver((entries) => {
    for (const { target, isIntersecting } of entries) {
      if (!isIntersecting) continue;
      watcher.unobserve(target);
      explore(target).catch((error) => {
        console.error(error);
        keepPicture(target, `This picture cannot be explored: ${error.message}`);
      });
    }
  });
  for (const figure of figures) if (figure.querySelector("script")) watcher.observe(figure);
}

start();
