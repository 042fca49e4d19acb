use std::{collections::BTreeSet, sync::Arc};

use num_bigint::Sign;
use num_rational::BigRational;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::{Meter, Problem};

/// Points with entries in {−1, 0, 1}, so that most sets are repeated, collinear or too few. The seeds go through
/// the arrangements with and without a hidden bias and a leak.
fn random(seed: u64) -> (Vec<Vec<i64>>, Arc<Arrangement>) {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let (rows, features) = (rng.random_range(1..=5), rng.random_range(1..=3));
    let x: Vec<Vec<i64>> = (0..rows).map(|_| (0..features).map(|_| rng.random_range(-1..=1)).collect()).collect();
    let exact = |value: &i64| BigRational::from_integer((*value).into());
    let rationals = x.iter().map(|row| row.iter().map(exact).collect()).collect();
    let problem = Problem::new(rationals, vec![exact(&0); rows], 1, exact(&1)).unwrap();
    let unbiased = (seed % 4 >= 2).then(|| problem.clone().without_hidden_bias().ok()).flatten();
    let problem = unbiased.unwrap_or(problem).with_leak(BigRational::new((seed % 2).into(), 2.into())).unwrap();
    (x, Arrangement::new(Points::new(&problem), &Meter::default()).into())
}

#[test]
fn the_live_faces_are_the_sign_strings_of_a_fine_grid() {
    for (x, arrangement) in (0..120).map(random).filter(|(x, _)| x[0].len() < 3 || x.len() < 4) {
        let weights = |index: i64| (0..=x[0].len() as u32).map(move |j| index / 17_i64.pow(j) % 17 - 8);
        let one = i64::from(arrangement.points.has_ones);
        let is_live = |name: &String| name.contains('+') || arrangement.points.is_leaky && name.contains('-');
        let sign = |row: &Vec<i64>, index| {
            row.iter().chain([&one]).zip(weights(index)).map(|(x, w)| x * w).sum::<i64>().signum()
        };
        let name = |index| x.iter().map(|row| ['-', '0', '+'][(sign(row, index) + 1) as usize]).collect::<String>();
        let seen: BTreeSet<String> = (0..17_i64.pow(x[0].len() as u32 + 1)).map(name).filter(is_live).collect();
        let mut names: Vec<String> =
            (0..arrangement.face_count()).map(|id| arrangement.face_name(FaceId(id))).collect();
        assert!(names.iter().enumerate().all(|(id, name)| arrangement.face_named(name) == Ok(FaceId(id))));
        names.sort();
        assert_eq!(names, Vec::from_iter(seen), "{x:?}");
    }
}

#[test]
fn each_support_is_in_exactly_one_partition() {
    for ((x, arrangement), order) in
        (0..240).map(|seed| random(seed / 2)).zip([Order::Sweep, Order::Boxes].iter().cycle())
    {
        let width = if x[0].len() == 1 || x.len() < 3 { 3 } else { 2 };
        let (ranks, mut visited, mut matrices) = (Ranks::new(arrangement.clone(), width, *order), Vec::new(), 0_usize);
        for rank in 0..ranks.count() {
            assert_eq!(ranks.supports_in(&(0..rank)), visited.len() as u64);
            assert_eq!(ranks.matrices_in(&(0..rank)), matrices.into());
            let cells = ranks.cells(rank);
            if let [prefix @ .., last] = &cells[..] {
                arrangement.each_support(prefix, &(last.0..last.0 + 1), &|_| false, &mut Vec::new(), &mut |support| {
                    assert_eq!(ranks.of_support(support), rank);
                    visited.push(support.to_vec());
                });
            }
            let factorial = |n: usize| (1..=n).product::<usize>();
            let repeats = cells.chunk_by(|a, b| a == b).map(<[_]>::len).chain([width - cells.len()]);
            matrices += repeats.fold(factorial(width), |count, run| count / factorial(run));
        }
        let mut all = vec![Vec::new()];
        for face in (0..arrangement.face_count()).map(FaceId) {
            all.extend(all.clone().into_iter().filter(|set| set.len() < width).map(|set| [set, vec![face]].concat()));
        }
        all.sort();
        visited.sort();
        assert_eq!(visited[..], all[1..], "{x:?}");
        assert_eq!(matrices, arrangement.cell_count().pow(width as u32));
        let upper = limits::check_counts(&arrangement.points, width).unwrap();
        assert!(arrangement.face_count() as u64 <= upper.faces, "{x:?}");
    }
}

/// The box test reads a cone from its rays, and so is sound only if they agree with its cells.
#[test]
fn the_rays_of_a_cone_give_each_row_the_signs_that_its_cells_give() {
    for (x, arrangement) in (0..600).map(random) {
        let root = Cone::root(&arrangement);
        let (mut pending, mut cells) = (vec![&root], 0);
        while let Some(cone) = pending.pop() {
            for (row, point) in arrangement.points.rows.iter().enumerate().filter(|_| cone.is_pointed()) {
                let has = |sign| cone.outline.rays.iter().any(|ray| linear::dot(point, &ray.direction).sign() == sign);
                let (above, on, below) = (has(Sign::Plus), has(Sign::NoSign), has(Sign::Minus));
                let stated = [&cone.plus, &cone.open, &cone.touching].map(|rows| rows.contains(row));
                // With no hidden bias, a row that is `+` on some cells and `0` on others is open too.
                let is_open = above && (below || stated[1] && !arrangement.points.has_ones);
                assert_eq!(stated, [above && !is_open, is_open, on && !above], "{x:?}");
            }
            match cone.cut(&arrangement) {
                Some(cut) => pending.extend(&cut.halves),
                None => cells += 1,
            }
            assert!(cone.id < 2 * arrangement.cell_count());
            assert!(cone.live_cells == 0 || !cone.is_pointed() || !cone.outline.rays.is_empty(), "{x:?}");
        }
        assert_eq!(cells, arrangement.distinct_cells().len());
        assert_eq!((root.live_cells, root.faces), (arrangement.cell_count() - 1, arrangement.face_count()));
    }
}

#[test]
fn with_a_leak_the_basis_of_a_face_spans_it() {
    for (x, arrangement) in (0..100).map(|seed| random(2 * seed + 1)) {
        let points = &arrangement.points;
        for face in (0..arrangement.face_count()).map(FaceId) {
            let name = arrangement.face_name(face);
            let zero = Rows::new(name.len(), name.match_indices('0').map(|(row, _)| row));
            assert_eq!(arrangement.geometry(face).basis.len() + points.span(&zero).len(), points.rank(), "{x:?}");
        }
    }
}
