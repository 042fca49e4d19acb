//! Lists that are cut at a count or a loss, against the whole list.

use num_rational::BigRational;
use relu_minima_landscape::{Enumeration, HiddenBias, ListKind, MaxDegree, Model, Problem, ProblemBuilder, Scratch};

use super::{fits::sample, landscape, paper_five, problem, rounds, sharded, verify};

fn solved(problem: &Problem) -> Enumeration {
    sharded(&landscape(problem, true, false), 3)
}

/// Models of every kind, with y and λ in units from 10^-100 to 10^100.
fn any_problem(seed: u64) -> Problem {
    let mut builder = sample(1000 + seed);
    if seed.is_multiple_of(2) {
        let hidden_bias = if seed.is_multiple_of(6) { HiddenBias::None } else { HiddenBias::Penalized };
        builder.model = Model { hidden_bias, skip: false, leak: BigRational::default(), ..builder.model };
        builder.lambda = BigRational::new(1.into(), 50.into());
    }
    let unit = BigRational::from_integer(10.into()).pow([0, 0, 0, -100, 100][seed as usize % 5]);
    let y = builder.y.iter().map(|y| y * &unit).collect();
    ProblemBuilder { y, lambda: &builder.lambda * &unit, ..builder }.build().unwrap()
}

#[test]
fn a_cut_list_is_the_start_of_the_whole_one_with_its_ties() {
    for seed in 0..rounds(40) {
        let problem = any_problem(seed);
        let whole = solved(&problem).minima;
        let count = 1 + seed as usize % 3;
        let last = whole[count.min(whole.len()) - 1].loss;
        let up_to = |most: f64| &whole[..whole.partition_point(|minimum| minimum.loss <= most)];

        let best = solved(&problem.clone().with_best(count).unwrap());
        assert_eq!(best.minima, up_to(last), "seed {seed}");
        assert_eq!((best.complete, best.kind, best.format), (false, Some(ListKind::Best), 3));
        assert_eq!(verify(&best), Ok(()), "seed {seed}");
        for most in [last, last.next_down().max(0.0)] {
            let below = solved(&problem.clone().with_max_loss(BigRational::from_float(most).unwrap()).unwrap());
            assert_eq!(below.minima, up_to(most), "seed {seed}");
            assert_eq!(verify(&below), Ok(()), "seed {seed}");
        }
    }
}

#[test]
fn mirror_images_tie_at_the_cut() {
    let even = problem("-2 -1 0 1 2", "2 0 -1 0 2", 1, "1/10").with_best(1).unwrap();
    let minima = solved(&even).minima;
    assert!(minima.len() == 2 && minima.iter().all(|minimum| minimum.global), "{minima:?}");
}

#[test]
fn a_ceiling_spares_the_screen_and_the_proofs() {
    let effort = |problem: &Problem| {
        let landscape = landscape(problem, true, false);
        let all = 0..landscape.partitions();
        let shard = landscape.solve(all, MaxDegree::NONE, &mut Scratch::default(), &mut |_| true).unwrap();
        (shard.stages.by_enclosure, shard.candidates.len(), landscape.ceiling())
    };
    let minima = solved(&paper_five(2)).minima;
    let least = minima[0].loss;
    let cut = paper_five(2).with_max_loss(BigRational::from_float(least).unwrap()).unwrap();
    assert_eq!(effort(&cut), (1, 1, Some(least)));
    assert_eq!(effort(&paper_five(2).with_best(1).unwrap()).2, Some(least));
    assert!(effort(&paper_five(2)).1 > 1 && effort(&paper_five(2)).2.is_none());
}

#[test]
fn a_ceiling_that_no_entry_bears_out_fails_the_merge() {
    let landscape = landscape(&paper_five(2).with_best(2).unwrap(), true, false);
    landscape.lower_ceiling_to(solved(&paper_five(2)).minima[0].loss);
    assert!(landscape.solve_all(MaxDegree::NONE).unwrap_err().to_string().contains("lacks a minimum"));
}

#[test]
fn verify_refuses_an_entry_past_the_cut_and_a_claim_to_be_whole() {
    let best = solved(&paper_five(2).with_best(1).unwrap());
    let (mut longer, mut whole) = (best.clone(), best);
    longer.minima = solved(&paper_five(2)).minima;
    (whole.complete, whole.kind) = (true, None);
    assert!(verify(&longer).is_err() && verify(&whole).is_err());
}
