use std::ops::Range;

use rand::{Rng, SeedableRng, seq::SliceRandom};
use rand_chacha::ChaCha8Rng;
use relu_minima_landscape::{Candidate, Landscape, MaxDegree, Meter, Options, Order, Problem, Scratch, Shard};

use super::{landscape, numbers, paper_five, problem, shard, solve, verify, whole};

fn in_order(problem: &Problem, order: Order) -> Landscape {
    Landscape::in_order(problem.clone(), Options::default(), order, &Meter::default()).unwrap()
}

#[test]
fn any_cut_into_shards_solved_in_any_order_gives_the_same_result() {
    // One scratch serves all, and the wide networks have partitions that need no solve.
    let (mut rng, mut scratch) = (ChaCha8Rng::seed_from_u64(0), Scratch::default());
    let problems = [paper_five(3), problem("-1 0 1", "1 -2 1", 6, "1/10"), problem("0 1", "1 3", 40, "1/10")];
    for (problem, order) in problems.iter().flat_map(|problem| [(problem, Order::Sweep), (problem, Order::Boxes)]) {
        let (landscape, expected) = (in_order(problem, order), solve(problem, false));
        for longest in [1, 1, 3, 10, landscape.partitions() / 4] {
            let (mut pending, mut candidates) =
                (Vec::from_iter(std::iter::once(0..landscape.partitions())), Vec::new());
            while let Some(Range { start, end }) = pending.pop() {
                let first = rng.random_range(start..end);
                let last = end.min(first + rng.random_range(1..=longest.max(landscape.partitions() / 500)));
                let mut go_on = |_| rng.random_ratio(19, 20);
                let shard = landscape.solve(first..last, MaxDegree::NONE, &mut scratch, &mut go_on).unwrap();
                landscape.check(&shard, true).unwrap();
                pending.extend([start..first, shard.end..end].into_iter().filter(|ranks| !ranks.is_empty()));
                pending.shuffle(&mut rng);
                candidates.extend(shard.candidates);
            }
            assert_eq!(landscape.finish(candidates, MaxDegree::ALL).unwrap(), expected);
        }
    }
}

/// After the supports [P, Q, R] and [A, B], the screen has a ball for [P, Q] and none for [A, B].
#[test]
fn a_support_that_extends_the_last_one_is_screened_afresh() {
    let (landscape, mut scratch) = (in_order(&paper_five(3), Order::Sweep), Scratch::default());
    let mut solve = |rank| landscape.solve(rank..rank + 1, MaxDegree::NONE, &mut scratch, &mut |_| true).unwrap();
    let ranks = || (0..landscape.partitions()).map(|rank| (rank, landscape.partition_name(rank)));
    let triples: Vec<_> = ranks().filter(|(_, name)| !name.starts_with("-----")).collect();
    for (triple, name) in triples.iter().filter(|&&(rank, _)| !shard(&landscape, rank..rank + 1).candidates.is_empty())
    {
        let (pair, _) = ranks().find(|(_, other)| other == &format!("-----,{}", &name[..11])).unwrap();
        let expected = solve(*triple).candidates;
        for (other, _) in &triples {
            let [_, _, last] = [*other, pair, *triple].map(&mut solve);
            assert_eq!(last.candidates, expected, "{name} after {other}");
        }
    }
}

#[test]
fn a_wide_network_has_the_minima_of_one_with_a_unit_for_each_point() {
    let (wide, narrow) = (solve(&paper_five(200), false), solve(&paper_five(6), false));
    assert!(wide.minima.iter().map(|m| (m.loss, &m.units)).eq(narrow.minima.iter().map(|m| (m.loss, &m.units))));
    let counts = &wide.coverage;
    assert_eq!(
        &counts.no_interior + &counts.too_many_units + &counts.by_symmetry + counts.solved,
        counts.indicator_matrices
    );
    verify(&wide).unwrap();
}

#[test]
fn a_wrong_shard_is_refused() {
    let landscape = landscape(&paper_five(2), true, false);
    let good = whole(&landscape);
    let first = shard(&landscape, 0..10);
    let of_other_data =
        whole(&super::landscape(&problem("-17/100 44/100 -1 -40/100 -71/100", "1 2 3 4 5", 2, "1/100"), true, false));
    let stripped = of_other_data.candidates.iter().map(|candidate| candidate.stripped()).collect();
    let mut rescaled = good.candidates.clone();
    let Candidate::Point(point) = &mut rescaled[0] else { panic!("every polynomial was asked for") };
    point.scale += 1;
    let twice = [good.candidates.clone(), good.candidates.clone()].concat();
    assert!(landscape.finish(twice.clone(), MaxDegree::NONE).is_err());
    for (shard, cause) in [
        (Shard { candidates: twice, ..good.clone() }, "twice"),
        (Shard { candidates: good.candidates.clone(), ..first.clone() }, "partitions"),
        (Shard { end: 30, ..first.clone() }, "counts"),
        (Shard { end: 56, ..good.clone() }, "range"),
        (Shard { stages: first.stages, ..good.clone() }, "counts 10 partitions"),
        (Shard { candidates: stripped, ..good.clone() }, "is not stationary"),
        (Shard { candidates: rescaled, ..good.clone() }, "does not solve"),
        (Shard { candidates: of_other_data.candidates, ..good }, "outside its face"),
    ] {
        let refusal = landscape.check(&shard, true).unwrap_err().to_string();
        assert!(refusal.contains(cause), "{cause}: {refusal}");
    }
}

#[test]
fn an_incomplete_result_names_its_gaps_and_claims_no_global_minimum() {
    for order in [Order::Sweep, Order::Boxes] {
        let landscape = in_order(&paper_five(2), order);
        let candidates = shard(&landscape, 0..10).candidates;
        let result = landscape.merge(candidates, &[30..55, 10..30], true, &Meter::default()).unwrap();
        assert_eq!((result.complete, result.coverage.solved, result.coverage.unsolved), (false, 10, 45));
        assert_eq!((result.unfinished.len(), result.order), (1, order));
        assert_eq!(result.unfinished[0].last, landscape.partition_name(54));
        assert!(result.minima.len() == 3 && result.minima.iter().all(|minimum| !minimum.global));
        verify(&result).unwrap();
    }
}

/// Stored jobs are ranges of ranks, so this order may never change.
#[test]
fn the_sweep_ranks_cells_by_their_signs_on_the_rows_in_order_of_x() {
    let landscape = in_order(&problem("2 0 1", "1 2 4", 2, "1"), Order::Sweep);
    let names: Vec<String> = (0..8).map(|rank| landscape.partition_name(rank)).collect();
    assert_eq!(names, ["---,---", "---,+--", "---,+-+", "---,-+-", "---,-++", "---,+++", "+--,+--", "+--,+-+"]);
}

/// Nor may this one. The digest covers two and three features, and more rows than are tried for a cut.
#[test]
fn the_order_of_boxes_is_pinned() {
    let landscape = in_order(&problem("2 0 1", "1 2 4", 2, "1"), Order::Boxes);
    let names: Vec<String> = (0..8).map(|rank| landscape.partition_name(rank)).collect();
    assert_eq!(names, ["---,---", "---,-+-", "---,-++", "---,+--", "---,+-+", "---,+++", "-+-,-+-", "-+-,-++"]);
    let digest = |(rows, features): (u64, u32)| {
        let row = |i: u64| (1..=features).flat_map(|j| numbers(&((i + 2).pow(j) * 37 % 101).to_string())).collect();
        let problem = Problem::new(
            (0..rows).map(row).collect(),
            numbers(&vec!["0"; rows as usize].join(" ")),
            3,
            numbers("1").remove(0),
        );
        let landscape = in_order(&problem.unwrap(), Order::Boxes);
        let names: String = (0..97).map(|step| landscape.partition_name(landscape.partitions() / 97 * step)).collect();
        names.bytes().fold(0_u64, |digest, byte| digest.wrapping_mul(1_000_003).wrapping_add(byte.into()))
    };
    assert_eq!(
        [(90, 1), (40, 2), (8, 3)].map(digest),
        [2463817859448055632, 11135553878353576812, 12627222515808824064]
    );
}
