//! The Rust interface: options, progress, cancelling and errors.

use std::{
    fs,
    sync::{Arc, Mutex},
};

use relu_minima::{
    Cancel, Control, Error, Exact, Options, Problem, ProblemError, Progress, Stage, solve, solve_with, verify_with,
};

fn example(name: &str, width: usize) -> Problem {
    let data = input::read(name, &fs::read(format!("examples/{name}")).unwrap(), &Default::default()).unwrap();
    Problem::new(data.x, data.y, width, "1/10".parse().unwrap()).unwrap()
}

#[test]
fn options_and_threads_change_only_what_they_say() {
    let problem = example("paper-five.csv", 2);
    let (whole, control) = (solve(problem.clone()).unwrap(), Control::new().threads(3));
    let with = |options| solve_with(problem.clone(), options, &control).unwrap();
    assert!(with(Options::new()) == whole && with(Options::new().screen(false)) == whole);

    let stationary = with(Options::new().stationary(true));
    assert!(stationary.minima == whole.minima && !stationary.rejected.unwrap().is_empty());
    let bare = with(Options::new().max_degree(0));
    assert!(bare.minima.iter().all(|minimum| matches!(minimum.exact, Exact::Enclosed { .. })));
    assert!(bare.minima.iter().map(|minimum| minimum.loss).eq(whole.minima.iter().map(|minimum| minimum.loss)));
}

/// Most of the threads are idle, so the pieces of the search are shared out again and again.
#[test]
fn the_list_is_the_same_on_any_number_of_threads() {
    let on = |threads| {
        solve_with(example("wave-20.csv", 4), Options::new().max_degree(0), &Control::new().threads(threads)).unwrap()
    };
    assert!(on(1) == on(200));
}

#[test]
fn progress_goes_through_the_stages_to_the_end() {
    let heard = Arc::new(Mutex::new(Vec::<Progress>::new()));
    let log = heard.clone();
    let control = Control::new().on_progress(move |progress| log.lock().unwrap().push(progress.clone()));
    solve_with(example("wave-20.csv", 3), Options::new(), &control).unwrap();
    let heard = heard.lock().unwrap();
    assert!(heard.is_sorted_by_key(|progress| progress.stage), "{heard:?}");
    assert!(heard.iter().all(|progress| (0.0..=1.0).contains(&progress.fraction)), "{heard:?}");
    let last = heard.last().unwrap();
    assert!(last.stage == Stage::Polynomials && last.fraction > 0.999, "{last:?}");
}

/// Each stage is far longer than the pause between two reports.
#[test]
fn a_solve_is_cancelled_in_its_search_and_in_its_polynomials() {
    for (problem, stage) in
        [(example("sine-300.csv", 5), Stage::Searching), (example("wave-20.csv", 4), Stage::Polynomials)]
    {
        let cancel = Cancel::new();
        let control = Control::new().threads(1).cancelled_by(&cancel).on_progress(move |progress| {
            if progress.stage == stage {
                cancel.cancel();
            }
        });
        assert!(matches!(solve_with(problem, Options::new(), &control), Err(Error::Cancelled)), "{stage:?}");
    }
}

#[test]
fn errors_have_types() {
    let (mut result, cancel) = (solve(example("paper-two.csv", 2)).unwrap(), Cancel::new());
    let control = Control::new().cancelled_by(&cancel);
    let too_wide = solve_with(example("paper-two.csv", 1001), Options::new(), &control);
    assert!(matches!(too_wide, Err(Error::Problem(ProblemError::TooLarge { what: "hidden units", .. }))));
    verify_with(&result, &control).unwrap();
    result.minima[0].loss *= 2.0;
    assert!(matches!(verify_with(&result, &control), Err(Error::Unproved(_))));
    cancel.cancel();
    assert!(matches!(verify_with(&result, &control), Err(Error::Cancelled)));
}
