use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use relu_minima_landscape::{Scratch, Shard, verify};

use crate::{landscape, paper_five, problem, solve, whole};

#[test]
fn any_cut_into_shards_gives_the_same_result() {
    // One scratch serves all, and the wide networks have partitions that need no solve.
    let (mut rng, mut scratch) = (ChaCha8Rng::seed_from_u64(0), Scratch::default());
    for problem in [paper_five(3), problem("-1 0 1", "1 -2 1", 6, "1/10"), problem("0 1", "1 3", 40, "1/10")] {
        let (landscape, mut candidates, mut start) = (landscape(&problem, true, false), Vec::new(), 0);
        let total = landscape.plan().partitions;
        while start < total {
            let end = total.min(start + rng.random_range(1..total / 4));
            let shard = landscape.solve(start..end, &mut scratch, &mut |_| rng.random_ratio(19, 20)).unwrap();
            landscape.check(&shard).unwrap();
            start = shard.end;
            candidates.splice(0..0, shard.candidates);
        }
        assert_eq!(landscape.merge(candidates, &[]).unwrap(), solve(&problem, false));
    }
}

#[test]
fn a_wrong_shard_is_refused() {
    let landscape = landscape(&paper_five(2), true, false);
    let good = whole(&landscape);
    let first = landscape.solve(0..10, &mut Scratch::default(), &mut |_| true).unwrap();
    let of_other_data =
        whole(&crate::landscape(&problem("-17/100 44/100 -1 -40/100 -71/100", "1 2 3 4 5", 2, "1/100"), true, false));
    let twice = [good.candidates.clone(), good.candidates.clone()].concat();
    assert!(landscape.merge(twice.clone(), &[]).is_err());
    for (shard, cause) in [
        (Shard { candidates: twice, ..good.clone() }, "twice"),
        (Shard { candidates: good.candidates.clone(), ..first.clone() }, "partitions"),
        (Shard { end: 11, ..first }, "counts"),
        (Shard { end: 56, ..good.clone() }, "range"),
        (Shard { candidates: of_other_data.candidates, ..good }, "does not solve"),
    ] {
        assert!(landscape.check(&shard).unwrap_err().to_string().contains(cause), "{cause}");
    }
}

#[test]
fn an_incomplete_result_names_its_gaps_and_claims_no_global_minimum() {
    let landscape = landscape(&paper_five(2), true, false);
    let shard = landscape.solve(0..10, &mut Scratch::default(), &mut |_| true).unwrap();
    let result = landscape.merge(shard.candidates, &[30..55, 10..30]).unwrap();
    assert_eq!((result.complete, result.coverage.solved, result.coverage.unsolved), (false, 10, 45));
    assert_eq!((result.unfinished.len(), result.unfinished[0].last.as_str()), (1, "+++++,+++++"));
    assert!(result.minima.len() == 3 && result.minima.iter().all(|minimum| !minimum.global));
    verify(&result).unwrap();
}

/// Stored jobs are ranges of ranks, so this order may never change.
#[test]
fn cells_are_ranked_by_their_signs_on_the_rows_in_order_of_x() {
    let landscape = landscape(&problem("2 0 1", "1 2 4", 2, "1"), true, false);
    let names: Vec<String> = (0..8).map(|rank| landscape.partition_name(rank)).collect();
    assert_eq!(names, ["---,---", "---,+--", "---,+-+", "---,-+-", "---,-++", "---,+++", "+--,+--", "+--,+-+"]);
}
