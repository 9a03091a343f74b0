// Predicts from the state of an Auto model, by the formula in models/_auto/state.py.
"use strict";

const LABEL_SPACING = 1e7;
const SHAPES = {
  gaussian: (r) => Math.exp(-r * r),
  cauchy: (r) => 1 / (1 + r * r),
  matern52: (r) => (1 + r + (r * r) / 3) * Math.exp(-r),
  matern32: (r) => (1 + r) * Math.exp(-r),
  exponential: (r) => Math.exp(-r),
};

const sum = (values) => values.reduce((total, value) => total + value, 0);
const dot = (a, b) => a.reduce((total, value, k) => total + value * b[k], 0);
const clipped = (value, low, high) => Math.min(Math.max(value, low), high);
// JSON has no infinity, so the state spells it.
const revived = (value) => ({ inf: Infinity, "-inf": -Infinity })[value] ?? value;

function warped(value, strength) {
  const c = Math.abs(strength) < 1e-5 ? 1e-5 : strength;
  return Math.expm1(c * value) / c;
}

function legendre(degree, x) {
  let [previous, current] = [0, 1];
  for (let m = 0; m < degree; m++) {
    [previous, current] = [current, ((2 * m + 1) * x * current - m * previous) / (m + 1)];
  }
  return current * Math.sqrt(2 * degree + 1);
}

// Returns what the terms read of an encoded point. `levels` is 0 for a number.
function site(unit, levels) {
  const centred = unit.map((u, k) => (levels[k] ? 0 : u - 0.5));
  const labels = unit.map((u, k) => (levels[k] ? Math.min(Math.floor(u * levels[k]), levels[k] - 1) : 0));
  const indicators = levels.map((count, k) => Array.from({ length: count }, (_, j) => (labels[k] === j) - 1 / count));
  const numbers = centred.filter((_, k) => !levels[k]);
  return { centred, labels, indicators, numbers, linear: [...numbers, ...indicators.flat()] };
}

const FEATURES = {
  inputs: ({ rate, warp }, { centred, labels }) =>
    centred.map((value, k) => warped(value, warp[k]) * Math.exp(rate[k]) + labels[k] * LABEL_SPACING),
  ridge: ({ direction, curvature, warp }, { linear }) =>
    direction.map((row, j) =>
      curvature
        ? dot(row, linear) + dot(curvature[j], linear.map((value) => value * value))
        : dot(row, linear.map((value, k) => warped(value, warp[k]))),
    ),
};

function amplitude(slopes, { numbers, indicators }) {
  if (!slopes) return 1;
  return Math.exp(dot(numbers, slopes)) * (1 + dot(indicators.flat(), slopes.slice(numbers.length)));
}

// A term becomes a function of a site: its covariance with the centres, times alpha.
function kernelTerm({ kind, shape, parameters }, centres, alpha) {
  const features = (at) => FEATURES[kind](parameters, at);
  const weights = parameters.weight.map((logit) => 1 / (1 + Math.exp(-logit)));
  const known = centres.map(features);
  const coefficients = centres.map((at, i) => alpha[i] * amplitude(parameters.amplitude, at));
  const g = SHAPES[shape];
  return (at) => {
    const z = features(at);
    let total = 0;
    for (let i = 0; i < known.length; i++) {
      let product = 1;
      for (let k = 0; k < z.length; k++) product *= 1 - weights[k] + weights[k] * g(Math.abs(z[k] - known[i][k]));
      total += coefficients[i] * product;
    }
    return total * amplitude(parameters.amplitude, at);
  };
}

function polynomialTerm({ degrees }, centres, alpha) {
  const factor = ({ centred, indicators }, degree, k) =>
    indicators[k].length ? 2 * indicators[k][degree - 1] : legendre(degree, 2 * centred[k]);
  const basis = (at, row) => row.reduce((product, degree, k) => (degree ? product * factor(at, degree, k) : product), 1);
  const coefficients = degrees.map((row) => dot(alpha, centres.map((at) => basis(at, row))));
  return (at) => dot(coefficients, degrees.map((row) => basis(at, row)));
}

function untransformed({ origin, unit, power, stretch, low, high }, latent) {
  if (power === 1) return origin + unit * (latent + 1);
  const log = Math.log1p(Math.max((power / stretch) * latent, -1 + 1e-15)) / power;
  return clipped(origin + unit * Math.exp(clipped(log, -200, 200)), revived(low), revived(high));
}

// Returns a function of a run: real numbers, in which a label is its position and a gap is NaN.
function predictor({ encoding, unit, fits: [fit] }, levels) {
  if (!fit.members.length) return () => fit.y[0];
  const members = fit.members.map(({ terms, alpha, mean, transform }) => {
    const centres = alpha.map((_, i) => site(unit[fit.order[i]], levels));
    const parts = terms.map((term) => {
      const part = (term.kind === "polynomial" ? polynomialTerm : kernelTerm)(term, centres, alpha);
      const scale = Math.exp(term.parameters.scale?.[0] ?? 0);
      return (at) => scale * part(at);
    });
    return (at) => untransformed(transform, mean + sum(parts.map((part) => part(at))));
  });
  const encoded = (value, k) => {
    if (Number.isNaN(value)) return 0.5;
    if (levels[k]) return (value + 0.5) / levels[k];
    const place = encoding.is_log[k] ? Math.log(Math.max(value, Number.MIN_VALUE)) : value;
    return clipped((place - encoding.low[k]) / revived(encoding.width[k]), -2, 3);
  };
  return (run) => {
    const at = site(run.map(encoded), levels);
    return dot(fit.weights, members.map((member) => member(at)));
  };
}
