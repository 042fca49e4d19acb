//! The life of polynomial jobs.

use std::time::Duration;

use landscape::MaxDegree;
use proto::{Job, RunState};

use super::{Bench, Ending, MAX_FAILURES, Merged, crashed, merged};
use crate::store::Wanted;

fn wanted(degree: u64) -> Wanted {
    Wanted { faces: vec![degree.to_string(), "+0-".to_owned()], degree, seconds: 1.0 }
}

fn answer(job: &Job) -> Ending {
    Ending::Polynomial { faces: job.polynomial.clone(), json: job.polynomial[0].clone().into(), seconds: 1.0 }
}

/// Pending, running, done and failed.
async fn counts(bench: &Bench) -> [u64; 4] {
    let jobs = bench.status().await.polynomials.unwrap();
    [jobs.pending, jobs.running, jobs.done, jobs.failed]
}

pub async fn each_is_stored_once_or_set_aside(mut bench: Bench) {
    let (store, run, all) = (bench.store.clone(), bench.run.clone(), [4, 64, 16].map(wanted));
    bench.solve(&bench.lease(100).await).await;
    store.finish(&run, 0, Ok(&Merged { enclosed: all.to_vec(), ..merged("list") })).await.unwrap();
    assert_eq!((bench.status().await.state(), counts(&bench).await), (RunState::Complete, [3, 0, 0, 0]));

    // The longest comes first. Its lease is renewed, released, left to expire and fenced like any other.
    let first = bench.lease(1).await.remove(0);
    assert_eq!(first.polynomial, all[1].faces);
    assert_eq!(store.heartbeat(&bench.worker(), &[first.token, 1], bench.settings.lease).await.unwrap(), [1]);
    assert_eq!(store.workers().await.unwrap().iter().find(|worker| worker.id == run).unwrap().jobs, 1);
    store.leave(&bench.worker().id).await.unwrap();
    bench.settings.lease = Duration::ZERO;
    let second = bench.lease(1).await.remove(0);
    while bench.expired().await != [second.token] {}
    assert!(!bench.settle(&first, answer(&first)).await && !second.suspect);
    assert!(bench.settle(&second, answer(&second)).await && !bench.settle(&second, answer(&second)).await);
    assert_eq!(store.polynomial(&run, &all[1].faces).await.unwrap().unwrap().json, b"64");

    // Another polynomial is no answer.
    assert!(bench.settle(&bench.lease(1).await[0], answer(&first)).await);
    for _ in 0..MAX_FAILURES {
        let job = bench.lease(1).await.remove(0);
        assert!(job.suspect && bench.settle(&job, crashed()).await);
    }
    assert_eq!((bench.status().await.state(), counts(&bench).await), (RunState::Complete, [1, 0, 1, 1]));
    let cause = async |degree| store.backlog(&run, MaxDegree(degree)).await.unwrap().cause;
    assert_eq!((cause(4).await, cause(16).await), (None, Some("crashed".to_owned())));

    store.ask_for_polynomials(&run, &all).await.unwrap();
    assert_eq!(counts(&bench).await, [2, 0, 1, 0]);
    store.cancel(&run).await.unwrap();
    assert_eq!((bench.status().await.state(), bench.lease(9).await), (RunState::Complete, Vec::new()));
}
