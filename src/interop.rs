//! [`Points`] in the types of other crates, each behind the feature of its name.

use crate::points::Points;

/// As a list of rows.
#[cfg(feature = "serde")]
impl serde::Serialize for Points {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.rows())
    }
}

/// From a list of rows, checked as by [`Points::from_rows`].
#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for Points {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::from_rows(&Vec::<Vec<f64>>::deserialize(deserializer)?)
            .map_err(serde::de::Error::custom)
    }
}

/// Copies a row for each point, in whatever order the array is stored.
#[cfg(feature = "ndarray")]
impl TryFrom<ndarray::ArrayView2<'_, f64>> for Points {
    type Error = crate::Error;

    fn try_from(array: ndarray::ArrayView2<'_, f64>) -> crate::Result<Self> {
        Self::new(array.iter().copied().collect(), array.ncols())
    }
}

/// A row for each point, without a copy.
#[cfg(feature = "ndarray")]
impl From<Points> for ndarray::Array2<f64> {
    fn from(points: Points) -> Self {
        let shape = (points.n(), points.d());
        Self::from_shape_vec(shape, points.into_vec()).expect("points are whole rows")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[cfg(feature = "serde")]
    #[test]
    fn a_design_passes_through_json_and_is_checked() {
        let design = crate::generate::Strauss::new(5, 2).sweeps(3).seed(1).run().unwrap();
        let text = serde_json::to_string(&design).unwrap();
        assert_eq!(design, serde_json::from_str(&text).unwrap());
        let error = serde_json::from_str::<Points>("[[0.1, 0.2], [0.3]]").unwrap_err();
        assert!(error.to_string().contains("rows of equal length"));
    }

    #[cfg(feature = "ndarray")]
    #[test]
    fn a_transposed_array_keeps_its_rows_and_is_checked() {
        let array = ndarray::array![[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]];
        let points = Points::try_from(array.t()).unwrap();
        assert_eq!(points.row(1), [2.0, 5.0]);
        assert_eq!(ndarray::Array2::from(points), array.t());
        assert!(Points::try_from(ndarray::array![[f64::NAN]].view()).is_err());
    }
}
