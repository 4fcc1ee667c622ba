// The map: Bokeh draws, pans and zooms; this sizes the symbols, labels them and picks elements.
"use strict";

const LARGEST_BUS = 30; // Sizes are in pixels.
const SMALLEST_DETAILED_BUS = 8;
const SMALLEST_FONT = 7.5;
const LONGEST_RULER = 160;
const EDGE = 4; // Labels keep this far inside the frame.
const MOST_LABELS = 900;
const MOST_NAMES = 400;
const SIDES = [[0, 1], [0, -1], [1, 0], [-1, 0], [1, 1], [-1, 1], [1, -1], [-1, -1]];

class GridMap {
  constructor(plot) {
    this.plot = plot;
    this.box = byId("map");
    this.ruler = element("canvas", {}).getContext("2d");
    this.longestLabel = buses.label.reduce((most, label) => Math.max(most, label.length), 2.6);
    this.labelsFit = (0.9 * LARGEST_BUS) / (0.6 * this.longestLabel) >= SMALLEST_FONT;
    // The scale at which labels are comfortable to read.
    this.legible = (this.labelsFit ? 26 : 5.5 * Math.min(this.longestLabel, 10)) / data.diameter;
    this.isShaded = data.isShaded;
    this.size = this.measure();
    this.showAll();
    for (const range of [plot.x_range, plot.y_range]) range.change.connect(() => this.restyleSoon());
    new ResizeObserver(() => this.resized()).observe(this.box);
  }

  layer(name) {
    return this.plot.renderers.find((renderer) => renderer.name === name);
  }

  // Show or hide the layers of a tick box under the map.
  toggle(name, visible) {
    for (const layer of this.plot.renderers) if (layer.name === name) layer.visible = visible;
    if (name !== "by-error") return;
    this.isShaded = visible;
    byId("explorer").classList.toggle("by-error", visible);
    this.restyle();
  }

  measure() {
    return [this.box.clientWidth, this.box.clientHeight];
  }

  // Pixels in one unit of the layout.
  get scale() {
    return this.size[0] / (this.plot.x_range.end - this.plot.x_range.start);
  }

  get centre() {
    return [this.plot.x_range, this.plot.y_range].map((range) => (range.start + range.end) / 2);
  }

  look(centre, scale) {
    [this.plot.x_range, this.plot.y_range].forEach((range, axis) => {
      const half = this.size[axis] / scale / 2;
      range.setv({ start: centre[axis] - half, end: centre[axis] + half });
    });
    this.restyle();
  }

  scaleToFit([left, bottom, right, top]) {
    return Math.min(this.size[0] / (right - left), this.size[1] / (top - bottom));
  }

  showAll() {
    const [left, bottom, right, top] = data.bounds;
    const scale = Math.min(this.scaleToFit(data.bounds), (4 * LARGEST_BUS) / data.diameter);
    this.look([(left + right) / 2, (bottom + top) / 2], scale);
  }

  zoom(factor) {
    this.look(this.centre, this.scale * factor);
  }

  resized() {
    const [scale, before] = [this.scale, this.size];
    const after = this.measure();
    if (after.includes(0) || after.join() === before.join()) return;
    this.size = after;
    const wasWhole = before[0] / scale >= data.bounds[2] - data.bounds[0] - 1e-6;
    if (wasWhole) this.showAll();
    else this.look(this.centre, scale);
  }

  // Move, unless these buses are in sight and legible already.
  reveal(shown) {
    const { legible } = this;
    if (this.scale >= 0.6 * legible && shown.every((bus) => this.inSight(bus, -20))) return;
    const [xs, ys] = [shown.map((bus) => buses.x[bus]), shown.map((bus) => buses.y[bus])];
    const margin = 3 * data.diameter;
    const box = [Math.min(...xs) - margin, Math.min(...ys) - margin, Math.max(...xs) + margin, Math.max(...ys) + margin];
    const scale = Math.min(this.scaleToFit(box), Math.max(legible, this.scale));
    this.look([(box[0] + box[2]) / 2, (box[1] + box[3]) / 2], scale);
  }

  toPixels(x, y) {
    return [(x - this.plot.x_range.start) * this.scale, (this.plot.y_range.end - y) * this.scale];
  }

  inSight(bus, margin) {
    const [x, y] = this.toPixels(buses.x[bus], buses.y[bus]);
    return x > -margin && y > -margin && x < this.size[0] + margin && y < this.size[1] + margin;
  }

  segment(line) {
    const [dx, dy] = lines.shift[line] ?? [0, 0];
    return endsOf(line).flatMap((bus) => [buses.x[bus] + dx, buses.y[bus] + dy]);
  }

  restyleSoon() {
    clearTimeout(this.pending);
    this.pending = setTimeout(() => this.restyle(), 80);
  }

  restyle() {
    clearTimeout(this.pending);
    const side = 0.15 * Math.min(...this.size);
    let least = Math.max(1.5, side / Math.sqrt(buses.id.length), Math.min(side / Math.sqrt(data.inScope), 6));
    // True positions crowd, so their symbols grow before all of them stand clear.
    if (data.geographic) least = Math.max(least, Math.min(12, least * (this.scale / this.scaleToFit(data.bounds)) ** 0.4));
    const bus = Math.round(2 * Math.min(this.labelsFit ? LARGEST_BUS : 20, Math.max(least, data.diameter * this.scale))) / 2;
    const detailed = bus >= SMALLEST_DETAILED_BUS;
    if (bus !== this.bus) this.plot.renderers.forEach((layer) => this.resize(layer, bus, detailed));
    this.bus = bus;
    // While a very large overview is dragged, Bokeh draws only a sample of it.
    this.plot.lod_threshold = detailed ? null : 15000;
    const visible = detailed ? buses.id.map((_, b) => b).filter((b) => this.inSight(b, bus)) : [];
    byId("legend").classList.toggle("overview", !detailed);
    this.label(visible.length <= MOST_LABELS ? visible.filter((b) => !buses.hidden[b]) : []);
    this.addArrowheads(new Set(visible));
    if (data.kilometres) this.drawRuler();
  }

  // A bar of a round length.
  drawRuler() {
    const most = (LONGEST_RULER * data.kilometres) / this.scale;
    const power = 10 ** Math.floor(Math.log10(most));
    const length = power * ([5, 2].find((step) => step * power <= most) ?? 1);
    Object.assign(byId("ruler"), { hidden: false, textContent: `${formatted(length)} km` });
    byId("ruler").style.width = `${(LONGEST_RULER * length) / most}px`;
  }

  resize(layer, bus, detailed) {
    const [tag] = layer.tags;
    if (!tag) return;
    const read = (key) => (tag instanceof Map ? tag.get(key) : tag[key]);
    const pen = Math.min(1.3, Math.max(0.4, bus / 18));
    const style = {};
    if (read("width")) {
      style.line_width = pen * read("width") * (detailed ? 1 : 1.3);
      if (read("isDetail")) layer.visible = detailed;
    } else {
      const floor = { chosen: 10, support: 4, darkened: 4 }[layer.name] ?? 0;
      style.size = read("size") * Math.max(bus, floor) * (detailed ? 1 : read("emphasis"));
      if (read("edge")) style.line_width = detailed ? pen * read("edge") : Math.min(0.8, style.size / 5);
      if (read("outline")) style.line_color = read(detailed ? "outline" : "plainEdge");
    }
    for (const [key, value] of Object.entries(style)) style[key] = { value };
    layer.glyph.setv(style);
  }

  // Substations with a PMU are named. Ids go inside the symbols where all fit; else beside them, PMUs first, as room allows.
  label(visible) {
    const columns = { x: [], y: [], text: [], ink: [], size: [], backing: [] };
    const add = (...values) => Object.values(columns).forEach((column, i) => column.push(values[i]));
    const font = Math.min(14, (0.9 * this.bus) / (0.6 * this.longestLabel));
    const stateOf = (bus) => data.states[buses.state[bus]];
    const { scale } = this;
    const sites = data.siteNames.filter(([b]) => this.inSight(b, 0));
    const taken = (visible.length ? visible : sites.map(([b]) => b)).map((b) => [buses.x[b] * scale, buses.y[b] * scale, 0.6 * this.bus, 0.6 * this.bus]);
    // A name does not hide the ring around a poorly known bus.
    for (const b of this.isShaded ? data.poor : []) if (this.inSight(b, 0)) taken.push([buses.x[b] * scale, buses.y[b] * scale, 1.5 * this.bus, 1.5 * this.bus]);
    const leaders = { x0: [], y0: [], x1: [], y1: [] };
    const beside = (b, text, pixels, reaches) => {
      this.ruler.font = `${pixels}px system-ui, sans-serif`;
      const [w, h] = [this.ruler.measureText(text).width / 2 + 2, 0.66 * pixels];
      for (const reach of reaches) {
        for (const [dx, dy] of SIDES) {
          const gap = (0.75 * this.bus + reach) / Math.hypot(dx, dy) + 1;
          const tip = [buses.x[b] * scale + dx * gap, buses.y[b] * scale + dy * gap];
          const [x, y] = [tip[0] + dx * w, tip[1] + dy * h];
          const [left, top] = this.toPixels(x / scale, y / scale);
          if (Math.min(left - w, top - h, this.size[0] - left - w, this.size[1] - top - h) < EDGE) continue;
          if (!taken.every((t) => Math.abs(t[0] - x) >= t[2] + w || Math.abs(t[1] - y) >= t[3] + h)) continue;
          taken.push([x, y, w, h]);
          if (reach) [buses.x[b], buses.y[b], tip[0] / scale, tip[1] / scale].forEach((value, i) => Object.values(leaders)[i].push(value));
          return add(x / scale, y / scale, text, "#1B1F24", `${pixels}px`, 0.75);
        }
      }
    };
    if (sites.length <= MOST_NAMES) for (const [b, name] of sites) beside(b, name, sites.length > 60 ? 9 : 11, this.isShaded ? [0, 10, 24] : [0, 10]);
    if (font >= SMALLEST_FONT) {
      for (const b of visible) add(buses.x[b], buses.y[b], buses.label[b], this.isShaded ? (buses.isInkWhite[b] ? "#FFFFFF" : "#1B1F24") : stateOf(b).ink, `${font}px`, 0);
    } else if (!this.labelsFit && (this.scale >= 0.6 * this.legible || visible.length <= 150)) {
      const isPmu = (bus) => stateOf(bus).shape === "square";
      for (const b of [...visible].sort((one, other) => isPmu(other) - isPmu(one))) beside(b, buses.label[b], 11, [0]);
    }
    this.layer("leaders").data_source.data = leaders;
    this.layer("labels").data_source.data = columns;
  }

  addArrowheads(visible) {
    const [xs, ys, unit] = [[], [], this.bus / this.scale];
    for (const [bus, line] of data.inferences) {
      if (!visible.has(bus)) continue;
      const ends = this.segment(line);
      const [x0, y0, x, y] = lines.to[line] === bus ? ends : [ends[2], ends[3], ends[0], ends[1]];
      const length = Math.hypot(x0 - x, y0 - y);
      const [u, v] = [(x0 - x) / length, (y0 - y) / length];
      const reach = 0.65 / (Math.abs(u) + Math.abs(v));
      const corners = [[reach, 0], [reach + 0.42, 0.2], [reach + 0.42, -0.2]];
      xs.push(corners.map(([along, across]) => x + unit * (along * u - across * v)));
      ys.push(corners.map(([along, across]) => y + unit * (along * v + across * u)));
    }
    this.layer("arrowheads").data_source.data = { xs, ys };
  }

  highlight({ chosen = [], support = [], darkened = [], chosenLines = [] }) {
    for (const [name, shown] of Object.entries({ chosen, support, darkened })) {
      this.layer(name).data_source.data = { x: shown.map((b) => buses.x[b]), y: shown.map((b) => buses.y[b]) };
    }
    const segments = chosenLines.map((line) => this.segment(line));
    const columns = ["x0", "y0", "x1", "y1"].map((key, i) => [key, segments.map((ends) => ends[i])]);
    this.layer("chosen-lines").data_source.data = Object.fromEntries(columns);
  }

  // The bus under a pixel, else the line, else null.
  pick(left, top) {
    const { scale } = this;
    const [x, y] = [this.plot.x_range.start + left / scale, this.plot.y_range.end - top / scale];
    const nearest = (kind, count, reach, squaredDistance) => {
      let [found, least] = [null, (reach / scale) ** 2];
      for (let index = 0; index < count; index++) {
        const distance = squaredDistance(index);
        if (distance < least) [found, least] = [[kind, index], distance];
      }
      return found;
    };
    const toBus = (b) => (buses.x[b] - x) ** 2 + (buses.y[b] - y) ** 2;
    const toLine = (line) => {
      const [a, b, shift] = [lines.from[line], lines.to[line], lines.shift[line]];
      const [u, v] = [buses.x[b] - buses.x[a], buses.y[b] - buses.y[a]];
      const [p, q] = [x - buses.x[a] - (shift?.[0] ?? 0), y - buses.y[a] - (shift?.[1] ?? 0)];
      const share = Math.max(0, Math.min(1, (p * u + q * v) / (u * u + v * v)));
      return (p - share * u) ** 2 + (q - share * v) ** 2;
    };
    return (
      nearest("bus", buses.id.length, Math.max(6, 0.62 * this.bus), toBus) ??
      nearest("line", lines.from.length, Math.max(4, 0.3 * this.bus), toLine)
    );
  }
}
