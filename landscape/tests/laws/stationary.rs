use relu_minima_landscape::{Exact, Reason};

use super::{paper_five, problem, solve, verify};

#[test]
fn rows_five_to_eight_of_the_papers_table_are_rejected_for_their_zero_unit() {
    let result = solve(&paper_five(2), true);
    assert_eq!(result.minima, solve(&paper_five(2), false).minima);
    for (b, c) in [(-1.263412, -0.897023), (-0.429247, 0.188869)] {
        let is_row = |point: &&relu_minima_landscape::Rejected| matches!(&point.units[..], [unit] if (unit.b[0] - b).abs() < 1e-6 && (unit.c - c).abs() < 1e-6);
        let point = result.rejected.iter().flatten().find(is_row).unwrap();
        assert_eq!((point.reason, point.descent.unit), (Reason::ZeroUnit, 1));
    }
}

#[test]
fn one_point_has_a_minimum_only_if_it_is_not_centred() {
    let one = problem("3/4", "2", 2, "1/2");
    let origin = &solve(&one, false).minima[..];
    assert!(matches!(origin, [only] if only.units.is_empty() && only.loss == 0.0 && only.unimprovable));
    // With ‖(x, 1)‖ = 5/4 the residual is λ / (5/4) = 2/5, so t = (8/5) / (5/4) and the loss is 4/25 + t.
    let fitted = &solve(&one.uncentered(), false).minima[..];
    assert!(matches!(fitted, [only] if only.loss == 1.44 && only.dimension == 1 && only.global));
}

#[test]
fn mirror_images_tie_exactly_and_a_nudge_far_below_a_float_breaks_the_tie() {
    let globals = |y: &str| {
        let result = solve(&problem("-2 -1 1 2", y, 1, "1/10"), false);
        assert_eq!(result.minima[0].loss, result.minima[1].loss);
        result.minima.iter().filter(|minimum| minimum.global).count()
    };
    let zeros = "0".repeat(120);
    assert_eq!((globals("3 -1 -1 3"), globals(&format!("3 -1 -1 3{zeros}1/1{zeros}0"))), (2, 1));
}

#[test]
fn a_flat_minimum_lies_between_its_vertices() {
    let result = solve(&problem("-1 -1/2 0 1/2 1", "-1 1 -2 1 -1", 7, "1/10"), false);
    let flat = result.minima.iter().find(|minimum| minimum.flat).unwrap();
    let Exact::Flat { vertices } = &flat.exact else { panic!("a flat minimum lists its vertices") };
    assert_eq!((vertices.len(), flat.units.len(), flat.dimension), (2, 6, 2));
    for unit in &flat.units {
        let same = vertices.iter().flat_map(|&index| &result.minima[index].units).filter(|u| u.face == unit.face);
        assert!((same.map(|u| u.a * u.a).sum::<f64>() / 2.0 - unit.a * unit.a).abs() < 1e-14);
    }
    verify(&result).unwrap();
}
