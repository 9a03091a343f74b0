//! The kernel of `models.Auto`: `prod_k (1 - w_k + w_k g(z_k - z'_k))`, and its derivatives.
//!
//! Small weights make it additive and weights of 1 a tensor product (Durrande et al. 2013). The
//! features `z` arrive warped and scaled, one to a row.

use std::f64::consts::LOG2_E;

use super::kernels::{LANES, NEGLIGIBLE, checkpoint_at, kernels};
use crate::error::{Result, ensure};
use crate::memory::ensure_fits;
use crate::simd::{Isa, Vector, dispatch, exp2_estrin};

/// Where decay stops, since subnormal products would slow LAPACK a hundredfold.
const DEEPEST_DECAY: f64 = 60.0;

kernels! {
    /// The correlation `g` along one feature.
    Shape, "shape":
    Gaussian = "gaussian", Cauchy = "cauchy", Matern52 = "matern52", Matern32 = "matern32"
}

#[inline(always)]
fn decay<V: Vector>(x: V) -> V {
    exp2_estrin(x.min(V::constant(DEEPEST_DECAY)) * V::constant(-LOG2_E))
}

impl Shape {
    /// `g(r)` and `g'(r)`.
    #[inline(always)]
    fn value_and_slope<V: Vector>(self, r: V) -> (V, V) {
        let (zero, one, third) = (V::constant(0.0), V::constant(1.0), V::constant(1.0 / 3.0));
        let (s, back) = (r.abs(), zero - r);
        match self {
            Self::Gaussian => {
                let g = decay(r * r);
                (g, (back + back) * g)
            }
            Self::Cauchy => {
                let g = one / r.mul_add(r, one);
                (g, (back + back) * g * g)
            }
            Self::Matern52 => {
                let e = decay(s);
                (s.mul_add(third, one).mul_add(s, one) * e, back * third * (one + s) * e)
            }
            Self::Matern32 => {
                let e = decay(s);
                ((one + s) * e, back * e)
            }
        }
    }
}

/// The kernel, with the features of `n` sites.
pub(crate) struct Anova {
    shape: Shape,
    weights: Vec<f64>,
    n: usize,
    /// `n`, rounded up to whole vectors: the length of each row below.
    stride: usize,
    features: Vec<f64>,
}

/// For each feature, a derivative along each of its tangents and then one by its weight.
pub(crate) struct Derivatives {
    /// Half the sum of `multipliers * dK`: one value a derivative.
    pub traces: Vec<f64>,
    /// `dK alpha`: `n` values a derivative.
    pub products: Vec<f64>,
}

/// What the derivatives need of the pairs of one site with all sites.
struct Pairs {
    site: usize,
    times_multiplier: Vec<f64>,
    times_alpha: Vec<f64>,
    slopes: Vec<f64>,
}

impl Anova {
    pub fn new(shape: &str, weights: &[f64], features: &[f64]) -> Result<Self> {
        let (shape, n) = (Shape::named(shape)?, count(weights, features)?);
        let stride = n.next_multiple_of(LANES);
        Ok(Self { shape, weights: weights.to_vec(), n, stride, features: padded(features, n) })
    }

    /// The correlations of other points (rows) with the sites (columns), or of the sites with
    /// one another.
    pub fn correlations(&self, others: Option<&[f64]>) -> Result<Vec<f64>> {
        let n = self.n;
        let m = others.map_or(Ok(n), |others| count(&self.weights, others))?;
        ensure_fits(format_args!("a model of {n} runs"), 8.0 * m as f64 * n as f64)?;
        let (source, stride) = others.map_or((&self.features[..], self.stride), |z| (z, m));
        let (mut matrix, mut row) = (vec![0.0; m * n], vec![0.0; self.stride]);
        let mut point = vec![0.0; self.weights.len()];
        for i in 0..m {
            checkpoint_at(i)?;
            point.iter_mut().enumerate().for_each(|(k, z)| *z = source[k * stride + i]);
            let length = if others.is_some() { n } else { i + 1 };
            let row = &mut row[..length.next_multiple_of(LANES)];
            dispatch!(isa => self.shape.specialize(
                #[inline(always)] |shape| self.fill(isa, shape, &point, row)
            ));
            matrix[i * n..][..length].copy_from_slice(&row[..length]);
            if others.is_none() {
                (0..i).for_each(|j| matrix[j * n + i] = row[j]);
            }
        }
        Ok(matrix)
    }

    /// `covariance` is this kernel's matrix, times any amplitudes. `tangents` holds the same
    /// number of rows for each feature: how its values move with one parameter.
    pub fn derivatives(
        &self,
        covariance: &[f64],
        multipliers: &[f64],
        alpha: &[f64],
        tangents: &[f64],
    ) -> Result<Derivatives> {
        let (n, d) = (self.n, self.weights.len());
        let agree = [covariance.len(), multipliers.len(), alpha.len()] == [n * n, n * n, n]
            && tangents.len().is_multiple_of(n * d);
        ensure(agree, "the matrices", "have a column for each site", covariance.len())?;
        let count = tangents.len() / n + d;
        let mut sums = Derivatives { traces: vec![0.0; count], products: vec![0.0; count * n] };
        let tangents = padded(tangents, n);
        let [times_multiplier, times_alpha, slopes] = [(); 3].map(|()| vec![0.0; self.stride]);
        let mut pairs = Pairs { site: 0, times_multiplier, times_alpha, slopes };
        for (site, (row, multipliers)) in
            covariance.chunks(n).zip(multipliers.chunks(n)).enumerate()
        {
            checkpoint_at(site)?;
            pairs.site = site;
            for (products, factors) in
                [(&mut pairs.times_multiplier, multipliers), (&mut pairs.times_alpha, alpha)]
            {
                products.iter_mut().zip(row).zip(factors).for_each(|((to, a), b)| *to = a * b);
            }
            dispatch!(isa => self.shape.specialize(
                #[inline(always)] |shape| self.add(isa, shape, &mut pairs, &tangents, &mut sums)
            ));
        }
        Ok(sums)
    }

    #[inline(always)]
    fn fill<I: Isa>(&self, _: I, shape: Shape, point: &[f64], row: &mut [f64]) {
        let (zero, least) = (I::F64::constant(0.0), I::F64::constant(NEGLIGIBLE));
        let row = row.as_chunks_mut::<LANES>().0;
        row.fill([1.0; LANES]);
        for (k, &weight) in self.weights.iter().enumerate() {
            let (own, rest) = (I::F64::splat(point[k]), I::F64::splat(1.0 - weight));
            let sites = &self.features[k * self.stride..].as_chunks::<LANES>().0[..row.len()];
            for j in 0..row.len() {
                let g = shape.value_and_slope(own - I::F64::load(&sites[j])).0;
                let product = I::F64::load(&row[j]) * g.mul_add(I::F64::splat(weight), rest);
                product.if_less(least, zero, product).store(&mut row[j]);
            }
        }
    }

    #[inline(always)]
    fn add<I: Isa>(
        &self,
        _: I,
        shape: Shape,
        pairs: &mut Pairs,
        tangents: &[f64],
        sums: &mut Derivatives,
    ) {
        let (zero, one) = (I::F64::constant(0.0), I::F64::constant(1.0));
        let (i, blocks) = (pairs.site, self.stride / LANES);
        let each = tangents.len() / self.features.len();
        let times_multiplier = &pairs.times_multiplier.as_chunks::<LANES>().0[..blocks];
        let times_alpha = &pairs.times_alpha.as_chunks::<LANES>().0[..blocks];
        let slopes = &mut pairs.slopes.as_chunks_mut::<LANES>().0[..blocks];
        for (k, &weight) in self.weights.iter().enumerate() {
            let feature = &self.features[k * self.stride..];
            let (own, w) = (I::F64::splat(feature[i]), I::F64::splat(weight));
            let sites = &feature.as_chunks::<LANES>().0[..blocks];
            let (mut trace, mut weight_trace, mut weight_product) = (zero, zero, zero);
            for j in 0..blocks {
                let (g, slope) = shape.value_and_slope(own - I::F64::load(&sites[j]));
                let inverse = one / g.mul_add(w, one - w);
                let (by_feature, by_weight) = (w * slope * inverse, (g - one) * inverse);
                let (m, a) = (I::F64::load(&times_multiplier[j]), I::F64::load(&times_alpha[j]));
                trace = m.mul_add(by_feature, trace);
                weight_trace = m.mul_add(by_weight, weight_trace);
                weight_product = a.mul_add(by_weight, weight_product);
                (a * by_feature).store(&mut slopes[j]);
            }
            let (trace, first) = (trace.sum(), k * (each + 1));
            for t in 0..each {
                let tangent = &tangents[(k * each + t) * self.stride..];
                let (own, moves) = (tangent[i], &tangent.as_chunks::<LANES>().0[..blocks]);
                let mut product = zero;
                for j in 0..blocks {
                    let gap = I::F64::splat(own) - I::F64::load(&moves[j]);
                    product = gap.mul_add(I::F64::load(&slopes[j]), product);
                }
                sums.traces[first + t] += trace * own;
                sums.products[(first + t) * self.n + i] = product.sum();
            }
            sums.traces[first + each] += 0.5 * weight_trace.sum();
            sums.products[(first + each) * self.n + i] = weight_product.sum();
        }
    }
}

/// The number of points that these features describe.
fn count(weights: &[f64], features: &[f64]) -> Result<usize> {
    let whole = !features.is_empty() && features.len().is_multiple_of(weights.len());
    ensure(whole, "features", "have a row for each weight", features.len())?;
    Ok(features.len() / weights.len())
}

/// Rows of `n` values, each filled up with zeros to whole vectors.
fn padded(rows: &[f64], n: usize) -> Vec<f64> {
    let stride = n.next_multiple_of(LANES);
    let mut padded = vec![0.0; rows.len() / n * stride];
    for (row, to) in rows.chunks(n).zip(padded.chunks_mut(stride)) {
        to[..n].copy_from_slice(row);
    }
    padded
}
