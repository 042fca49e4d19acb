//! A result does not depend on how its starts were shared out, and wrong parts are refused.

use certify::ZeroUnit;
use landscape::Meter;
use rand::{Rng, SeedableRng, seq::SliceRandom};
use rand_chacha::ChaCha8Rng;

use super::{MODELS, explored, problem, rounds};
use crate::{
    Explorer, Group,
    groups::{Outcome, Shown},
};

#[test]
fn any_workers_in_any_order_give_the_result_of_one_thread() {
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    for seed in 0..rounds() / 2 {
        // So wide a network ends on flat minima, of which each start finds its own point.
        let (problem, mut rng) = (problem(seed, 6, 1, 10, MODELS[seed as usize % 10]), ChaCha8Rng::seed_from_u64(seed));
        let [coordinator, workers @ ..] = [(); 3].map(|()| Explorer::new(problem.clone(), seed).unwrap());
        let mut jobs = Vec::from_iter((0..6).map(|job| 3 * job..3 * job + 3));
        jobs.shuffle(&mut rng);
        let mut groups = Vec::new();
        for job in jobs {
            let (end, solved) = workers[rng.random_range(0..2)].solve(job.clone(), &mut |_| true);
            let sent: Vec<Group> = serde_json::from_str(&serde_json::to_string(&solved).unwrap()).unwrap();
            coordinator.check(job.start..end, &sent, true).unwrap_or_else(|fault| panic!("seed {seed}: {fault}"));
            groups.extend(sent);
        }
        for starts in [18, 7] {
            let merged = coordinator.merge(groups.clone(), starts, &[], &Meter::default()).unwrap();
            assert!(merged == one_thread.install(|| explored(&problem, starts, seed)), "seed {seed}");
        }
    }
}

fn saddle(groups: &mut [Group]) -> &mut Shown {
    let mut proofs = groups.iter_mut().filter_map(|group| match &mut group.outcome {
        Outcome::Proved(shown) => Some(shown),
        Outcome::Undecided(_) => None,
    });
    proofs.find(|shown| shown.proved.is_entry() && matches!(shown.proved.zero_unit, Some(ZeroUnit::Gains(_)))).unwrap()
}

#[test]
fn the_check_refuses_each_fault_even_of_an_end_that_it_knows() {
    let explorer = Explorer::new(problem(3, 12, 1, 3, MODELS[1]), 0).unwrap();
    let (_, groups) = explorer.solve(10..50, &mut |_| true);
    explorer.check(10..50, &groups, true).unwrap();
    let faults: [fn(&mut Vec<Group>); 7] = [
        |groups| _ = groups.pop(),
        |groups| groups[0].starts.push(49),
        |groups| groups[0].outcome = Outcome::Undecided("\u{1b}[2J".to_owned()),
        |groups| saddle(groups).start = 50,
        |groups| saddle(groups).proved.minimum.loss *= 0.5,
        |groups| saddle(groups).proved.identity.push('0'),
        |groups| saddle(groups).proved.zero_unit = Some(ZeroUnit::Stays),
    ];
    for (index, fault) in faults.into_iter().enumerate() {
        let mut faulty = groups.clone();
        fault(&mut faulty);
        assert!(explorer.check(10..50, &faulty, true).is_err(), "fault {index}");
    }
}

#[test]
fn a_missing_start_is_refused_unless_it_was_set_aside() {
    let explorer = Explorer::new(problem(3, 12, 1, 3, MODELS[1]), 0).unwrap();
    let (end, groups) = explorer.solve(0..10, &mut |start| start < 8);
    assert!(end == 8 && explorer.merge(groups.clone(), 10, &[], &Meter::default()).is_err());
    let result = explorer.merge(groups, 10, &[8..9, 9..12], &Meter::default()).unwrap();
    crate::verify(&result, &Meter::default()).unwrap();
    assert_eq!(result.exploration.unwrap().undecided, 2);
}
