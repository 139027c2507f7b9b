// The title, the controls and the notes round one plot. Text reaches them only as text nodes.

function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** The frequency that was last chosen anywhere on the page. Each view shows its nearest. */
const tuning = { hertz: null, followers: [] };

class Panel {
  /** `redraw` is called whenever a control changes. */
  constructor(view, redraw, enlarge) {
    this.view = view;
    this.redraw = redraw;
    this.heading = make("h3");
    this.plot = make("div", { className: "plot" });
    this.enlarge = make("button", { onclick: enlarge }, "Enlarge");
    this.controls = make("div", { className: "controls" }, this.enlarge);
    this.parts = make("div", { className: "parts" });
    const notes = (view.notes ?? []).map((note) => make("p", { className: "note" }, note));
    this.element = make("div", { className: "view" });
    this.element.append(this.heading, this.plot, this.controls, this.parts, ...notes);
    this.title = view.title ?? "";
  }

  set title(text) {
    this.heading.textContent = text;
  }

  /** `options` are pairs of a value and its words. Returns a function that gives the value. */
  choice(name, options, first = 0, changed = () => {}) {
    const select = make("select", { ariaLabel: name }, ...options.map(([, words]) => new Option(words)));
    select.selectedIndex = first;
    select.onchange = () => {
      changed();
      this.redraw();
    };
    if (options.length > 1) this.enlarge.before(select);
    return () => options[select.selectedIndex][0];
  }

  slider(name, count, first) {
    const input = make("input", { type: "range", ariaLabel: name, min: 0, max: count - 1 });
    input.value = first;
    input.oninput = this.redraw;
    const output = make("output");
    const label = make("label", {}, input, output);
    this.enlarge.before(label);
    return { input, output, label };
  }

  /** Returns a function that gives the index of the chosen frequency. */
  frequency() {
    const { frequencies, main } = this.view;
    if (frequencies.length < 2) return () => 0;
    const { input, output, label } = this.slider("Frequency", frequencies.length, main);
    label.prepend("Frequency");
    const follow = () => {
      const distances = frequencies.map(({ hertz }) => Math.abs(hertz - tuning.hertz));
      if (tuning.hertz) input.value = distances.indexOf(Math.min(...distances));
      output.value = frequencies[input.value].label;
    };
    follow();
    tuning.followers.push(follow, this.redraw);
    input.oninput = () => {
      tuning.hertz = frequencies[input.value].hertz;
      for (const follower of tuning.followers) follower();
    };
    return () => input.valueAsNumber;
  }

  /** A tick box in the list under the plot. Returns a function that says whether it is ticked. */
  toggle(name, color) {
    const box = make("input", { type: "checkbox", checked: true, onchange: this.redraw });
    box.style.accentColor = color;
    this.parts.append(make("label", {}, box, name));
    return () => box.checked;
  }
}
