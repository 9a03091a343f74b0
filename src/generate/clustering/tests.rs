//! Clustering against its definition written out plainly.

use proptest::prelude::*;

use super::*;
use crate::criteria::cluster_error;
use crate::criteria::tests::{assert_close, seeded, uniform};
use crate::geometry::squared_distance;
use crate::simd::same_at_every_level;

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn assigns_to_the_nearest_centre_and_never_goes_uphill(
        count in prop::sample::select(vec![40, 63, 64, 65, 1100]),
        n in prop::sample::select(vec![1, 2, 7, 32, 33, 40]),
        power in prop::sample::select(vec![0.5, 1.0, 1.3, 2.0, 3.0, 25.0]),
        d in 1..6usize, seed: u64,
    ) {
        let candidates = uniform(count, d, seed);
        let plan = Clustering::new(&candidates, n).power(power).seed(seed);
        let found = same_at_every_level(|| plan.run().unwrap());
        let mut sum = 0.0;
        for (point, &label) in candidates.rows().zip(&found.assignments) {
            let own = squared_distance(point, found.points.row(label));
            prop_assert!(found.points.rows().all(|x| squared_distance(point, x) >= own - 1e-15));
            sum += own.powf(power / 2.0);
        }
        assert_close(found.value, sum / count as f64, "value");
        assert_close(found.value, cluster_error(&found.points, &candidates, power).unwrap(), "again");
        prop_assert!((0..n).all(|label| found.assignments.contains(&label)));
        let steps = found.history.steps();
        prop_assert!(steps.windows(2).all(|pair| pair[1].value <= pair[0].value * (1.0 + 1e-12)));
    }
}
