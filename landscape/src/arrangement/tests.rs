use std::collections::BTreeSet;

use num_rational::BigRational;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::{Landscape, Options, Problem, partition::Measure, sweep::each_support};

/// Points with entries in {−1, 0, 1}, so that most sets are repeated, collinear or too few.
fn random(seed: u64) -> (Vec<Vec<i64>>, Landscape) {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let (rows, features) = (rng.random_range(1..=5), rng.random_range(1..=3));
    let x: Vec<Vec<i64>> = (0..rows).map(|_| (0..features).map(|_| rng.random_range(-1..=1)).collect()).collect();
    let exact = |value: &i64| BigRational::from_integer((*value).into());
    let rationals = x.iter().map(|row| row.iter().map(exact).collect()).collect();
    let width = if features == 1 || rows < 3 { 3 } else { 2 };
    let problem = Problem::new(rationals, vec![exact(&0); rows], width, exact(&1)).unwrap();
    (x, Landscape::new(problem, Options::default()).unwrap())
}

#[test]
fn the_live_faces_are_the_sign_strings_of_a_fine_grid() {
    for (x, landscape) in (0..60).map(random).filter(|(x, _)| x[0].len() < 3 || x.len() < 4) {
        let weights = |index: i64| (0..=x[0].len() as u32).map(move |j| index / 17_i64.pow(j) % 17 - 8);
        let sign = |row: &Vec<i64>, index| {
            row.iter().chain([&1]).zip(weights(index)).map(|(x, w)| x * w).sum::<i64>().signum()
        };
        let name = |index| x.iter().map(|row| ['-', '0', '+'][(sign(row, index) + 1) as usize]).collect::<String>();
        let seen: BTreeSet<String> =
            (0..17_i64.pow(x[0].len() as u32 + 1)).map(name).filter(|name| name.contains('+')).collect();
        let mut names = landscape.live_faces();
        assert!(names.iter().enumerate().all(|(id, name)| landscape.arrangement.find(name) == Some(FaceId(id))));
        names.sort();
        assert_eq!(names, Vec::from_iter(seen), "{x:?}");
    }
}

#[test]
fn each_support_is_in_exactly_one_partition() {
    for (x, landscape) in (0..60).map(random) {
        let (arrangement, partitions) = (&landscape.arrangement, landscape.partitions());
        let (width, mut visited) = (landscape.problem.width(), Vec::new());
        let (mut next, mut rank, mut matrices) = (Some(vec![CellId::DEAD; width]), 0, 0_usize);
        while let Some(cells) = next {
            assert_eq!((partitions.rank(&cells), &partitions.unrank(rank)), (rank, &cells));
            assert_eq!(landscape.supports_in(0..rank), visited.len() as u64);
            assert_eq!(partitions.before(Measure::Matrices, rank), matrices.into());
            if let [prefix @ .., last] = &cells[cells.partition_point(|&cell| cell == CellId::DEAD)..] {
                each_support(arrangement, prefix, &(last.0..last.0 + 1), &mut Vec::new(), &mut |support| {
                    assert_eq!(partitions.rank_of_support(support), Some(rank));
                    visited.push(support.to_vec());
                });
            }
            let factorial = |n: usize| (1..=n).product::<usize>();
            matrices += cells.chunk_by(|a, b| a == b).fold(factorial(width), |count, run| count / factorial(run.len()));
            (next, rank) = (partitions.after_prefix(&cells, width), rank + 1);
        }
        let mut all = vec![Vec::new()];
        for face in (0..arrangement.face_count()).map(FaceId) {
            all.extend(all.clone().into_iter().filter(|set| set.len() < width).map(|set| [set, vec![face]].concat()));
        }
        all.sort();
        visited.sort();
        assert_eq!((&visited[..], rank), (&all[1..], partitions.count()), "{x:?}");
        assert_eq!(matrices, arrangement.cell_count().pow(width as u32));
    }
}
