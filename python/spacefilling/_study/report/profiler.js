// The profiler: a control for each factor, and under it a curve for each response.
// A setting holds the position of each factor among its stops. Names reach the page only as text.

const { factors, shown, responses, constraints, only_if } = JSON.parse(
  document.getElementById("data").textContent,
);
const CHART = { width: 200, height: 128, left: 36, top: 22, bottom: 15 };
// A prediction's time grows with the runs.
const CURVE_POINTS = responses.some(({ model }) => model.unit.length > 400) ? 16 : 40;

const levels = factors.map((factor) => (factor.is_label ? factor.texts.length : 0));
const models = responses.map((response) => predictor(response.model, levels));
const start = factors.map((factor) => factor.start);
let setting = [...start];
const moved = (k, stop) => setting.map((other, j) => (j === k ? stop : other));

// Judges a rule on real numbers, in which a label is its position and a missing factor is NaN.
function holds([kind, ...parts], x) {
  if (kind === "or") return parts.some((part) => holds(part, x));
  if (kind === "and") return parts.every((part) => holds(part, x));
  if (kind === "not") return !holds(parts[0], x);
  if (kind === "in") return !Number.isNaN(x[parts[0]]) && parts[1].includes(x[parts[0]]) !== parts[2];
  if (kind === "count") {
    const [columns, least, most, negated] = parts;
    const count = columns.filter((k) => Math.abs(x[k]) > 0).length;
    return (least <= count && count <= most) !== negated;
  }
  const [terms, relation, bound, negated] = parts;
  const values = terms.map(([k, coefficient]) => coefficient * x[k]);
  const excess = sum(values) - bound;
  const slack = 1e-13 * (sum(values.map(Math.abs)) + Math.abs(bound));
  const met = { "<": excess < -slack, "<=": excess <= slack, "==": Math.abs(excess) <= slack };
  return !Number.isNaN(excess) && met[relation] !== negated;
}

// In a constraint a missing factor adds nothing, and a comparison lapses if a whole side is missing.
function allows([, ...comparisons], x) {
  const isMissing = (side) => side.length > 0 && side.every(([k]) => Number.isNaN(x[k]));
  const lapses = ([kind, terms]) =>
    kind === "linear" && [1, -1].some((sign) => isMissing(terms.filter(([, c]) => sign * c > 0)));
  return comparisons.every((rule) => lapses(rule) || holds(rule, x.map((value) => value || 0)));
}

// Returns which factors exist, the constraints that are broken, and the predictions.
function evaluate(stops) {
  const x = factors.map((factor, k) => factor.numbers[stops[k]]);
  for (const [k, rule] of only_if) if (!holds(rule, x)) x[k] = NaN;
  const present = x.map((value) => !Number.isNaN(value));
  return {
    present,
    broken: constraints.filter(([, rule]) => !allows(rule, x)).map(([text]) => text),
    predictions: models.map((predict) => predict(x)),
  };
}

function add(parent, tag, attributes = {}, text = "") {
  const isDrawing = tag === "svg" || parent instanceof SVGElement;
  const space = isDrawing ? "http://www.w3.org/2000/svg" : "http://www.w3.org/1999/xhtml";
  const child = parent.appendChild(document.createElementNS(space, tag));
  for (const [name, value] of Object.entries(attributes)) child.setAttribute(name, value);
  child.textContent = text;
  return child;
}

// Spells a value down to the place of `resolution`.
function spelled(value, resolution) {
  const place = (size) => Math.floor(Math.log10(Math.abs(size)));
  const digits = value && resolution ? place(value) - place(resolution) + 1 : 4;
  const rounded = digits < 1 ? 0 : Number(value.toPrecision(Math.min(digits, 12)));
  const isExtreme = rounded && (Math.abs(rounded) >= 1e7 || Math.abs(rounded) < 1e-4);
  return isExtreme ? rounded.toExponential() : String(rounded);
}

const shortened = (text, most) => ([...text].length > most ? [...text].slice(0, most - 1).join("") + "…" : text);

function makeProfile(k) {
  const factor = factors[k];
  const card = add(document.querySelector(".profiles"), "div", { class: "profile" });
  const label = add(card, "label", { for: `factor-${k}` });
  add(label, "span", {}, factor.name);
  const output = add(label, "output");
  const slider = { type: "range", min: 0, max: factor.texts.length - 1 };
  const control = add(card, factor.is_label ? "select" : "input", factor.is_label ? {} : slider);
  control.id = `factor-${k}`;
  if (factor.is_label) factor.texts.forEach((text, value) => add(control, "option", { value }, text));
  for (const event of ["input", "change"]) {
    control.addEventListener(event, () => update(moved(k, Number(control.value))));
  }
  const viewBox = `0 0 ${CHART.width} ${CHART.height}`;
  const charts = responses.map(({ name }) =>
    add(card, "svg", { viewBox, role: "img", "aria-label": `${name} against ${factor.name}` }),
  );
  return { k, card, output, control, charts };
}

// Returns the predictions along one factor, with the others held.
function curve(k) {
  const last = factors[k].texts.length - 1;
  const count = Math.min(last, CURVE_POINTS);
  const even = Array.from({ length: count + 1 }, (_, i) => Math.round((i * last) / (count || 1)));
  const stops = [...new Set([...even, setting[k]])].sort((a, b) => a - b);
  return stops.map((stop) => ({ stop, ...evaluate(moved(k, stop)) }));
}

function drawChart(chart, k, r, points, [low, high]) {
  const { width, height, left, top, bottom } = CHART;
  const { texts, numbers, is_label, is_log } = factors[k];
  const places = is_log ? numbers.map(Math.log) : numbers;
  const [first, last] = is_label ? [-0.5, texts.length - 0.5] : [places[0], places.at(-1)];
  const x = (stop) => left + ((width - left - 1) * (places[stop] - first)) / (last - first || 1);
  const end = (stop) =>
    is_label || texts.at(stop).length < 10
      ? shortened(texts.at(stop), 13)
      : spelled(numbers.at(stop), is_log ? 0 : (last - first) / 100);
  const y = (value) => top + (height - top - bottom) * (high > low ? (high - value) / (high - low) : 0.5);
  const at = (point) => ({ cx: x(point.stop), cy: y(point.predictions[r]) });
  const text = (x, y, anchor, words) => add(chart, "text", { x, y, "text-anchor": anchor }, words);

  chart.replaceChildren();
  add(chart, "rect", { class: "frame", x: left, y: top, width: width - left - 1, height: height - top - bottom });
  text(left, top - 4, "start", shortened(responses[r].name, 26));
  text(left - 4, top + 8, "end", spelled(high, (high - low) / 10));
  text(left - 4, height - bottom, "end", spelled(low, (high - low) / 10));
  if (is_label && texts.length <= 4) {
    texts.forEach((words, stop) => text(x(stop), height - 3, "middle", shortened(words, Math.floor(27 / texts.length))));
  } else {
    text(left, height - 3, "start", end(0));
    text(width - 1, height - 3, "end", end(-1));
  }
  if (is_label) {
    for (const point of points) add(chart, "circle", { class: point.broken.length ? "barred" : "level", r: 3.5, ...at(point) });
  } else {
    const step = (point, draws) => `${draws ? "L" : "M"}${at(point).cx} ${at(point).cy}`;
    const allowed = (i) => i > 0 && !points[i].broken.length && !points[i - 1].broken.length;
    add(chart, "path", { class: "barred", d: points.map((point, i) => step(point, i > 0)).join("") });
    add(chart, "path", { class: "curve", d: points.map((point, i) => step(point, allowed(i))).join("") });
  }
  add(chart, "circle", { class: "here", r: 5, ...at(points.find((point) => point.stop === setting[k])) });
}

function drawCurves() {
  const curves = profiles.map(({ k }) => curve(k));
  responses.forEach(({ range }, r) => {
    // One scale for all inputs, which moves only when a curve leaves the range of the runs.
    const values = [...range, ...curves.flat().map((point) => point.predictions[r])];
    const limits = [Math.min(...values), Math.max(...values)];
    profiles.forEach(({ k, charts }, i) => drawChart(charts[r], k, r, curves[i], limits));
  });
}

let frame = 0;

function update(stops) {
  setting = stops;
  const { present, broken, predictions } = evaluate(setting);
  document.querySelectorAll(".prediction").forEach((data, r) => {
    const { range, error } = responses[r];
    data.value = predictions[r];
    data.textContent = spelled(predictions[r], Math.max(error / 10, (range[1] - range[0]) / 1e4));
  });
  document.getElementById("broken").textContent = broken.length
    ? `Outside the study: this setting breaks ${broken.join("; ")}`
    : "";
  for (const { k, card, output, control } of profiles) {
    output.textContent = present[k] ? factors[k].texts[setting[k]] : "not used";
    card.classList.toggle("absent", !present[k]);
    control.value = setting[k];
    control.disabled = !present[k];
    control.setAttribute("aria-valuetext", output.textContent);
  }
  // A drag sends more events than a large model can draw.
  cancelAnimationFrame(frame);
  frame = requestAnimationFrame(drawCurves);
}

const profiles = shown.map(makeProfile);
document.getElementById("reset").addEventListener("click", () => update([...start]));
update(setting);
drawCurves();
