//! Whether a zero unit gains, beside the sweep's exact answer.

use landscape::Meter;

use super::*;
use crate::growth::{Effort, Growth, confirms, decide, is_unimprovable};

#[test]
fn doubles_never_contradict_the_sweep_and_nearly_always_decide() {
    let (meter, mut counts) = (Meter::default(), [0; 3]);
    for (seed, result) in SWEPT.iter() {
        let data = Data::new(&result.problem);
        for listed in &result.minima {
            match decide(&data, listed, false, Effort::FOR_A_FLAG, &meter) {
                Growth::Gains(mut descent) => {
                    assert!(!listed.unimprovable && confirms(&data, listed, &descent), "seed {seed}");
                    descent.a = -descent.a;
                    assert!(!confirms(&data, listed, &descent), "seed {seed}");
                    counts[0] += 1;
                }
                Growth::Unimprovable => {
                    assert!(listed.unimprovable, "seed {seed}");
                    counts[1] += 1;
                }
                Growth::Unknown => counts[2] += 1,
                Growth::Harmless => panic!("seed {seed}: no zero unit of these models can be parked"),
            }
        }
    }
    assert!(counts[0] > 300 && counts[1] > 20 && counts[2] * 20 < counts[0], "{counts:?}");
}

/// The search usually finds a way down first, which would hide a bound that passes wrongly.
#[test]
fn the_bound_alone_never_passes_where_a_zero_unit_gains() {
    for (seed, result) in SWEPT.iter() {
        let data = Data::new(&result.problem);
        for listed in result.minima.iter().filter(|minimum| !minimum.unimprovable) {
            assert!(!is_unimprovable(&data, listed, false, &Meter::default()), "seed {seed}");
        }
    }
}

/// The origin of this data is unimprovable from λ = 1 on. Doubles cannot tell within 10^−30 of that, and must not try.
#[test]
fn the_origin_is_judged_rightly_on_both_sides_of_its_threshold() {
    let tiny = |digits: i32| fraction(1, 10).pow(digits);
    for (excess, unimprovable, needs_algebra) in
        [(tiny(6), true, false), (-tiny(6), false, false), (tiny(30), true, true), (-tiny(30), false, true)]
    {
        let (x, y) = ([-1, 0, 1].map(|x| vec![fraction(x, 1)]), [1, -2, 1].map(|y| fraction(y, 1)));
        let problem = Problem::new(x.into(), y.into(), 2, fraction(1, 1) + &excess).unwrap();
        let (data, meter) = (Data::new(&problem), Meter::default());
        let origin = crate::entry::Entry::prove(&data, &[], &meter).unwrap();
        let in_doubles = decide(&data, &origin.minimum, false, Effort::FOR_A_FLAG, &meter);
        assert_eq!(matches!(in_doubles, Growth::Unknown), needs_algebra, "{excess}");
        match origin.growth(&data, Effort::FOR_A_FLAG, &meter) {
            Growth::Unknown => panic!("{excess}"),
            growth => assert_eq!(matches!(growth, Growth::Unimprovable), unimprovable, "{excess}"),
        }
    }
}
