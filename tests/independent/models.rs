//! Every model, against descents on its true loss, in which a trained bias is one more parameter.

use landscape::{Enumeration, Landscape, Loss, MaxDegree, Meter, Options, OutputBias, Problem};
use num_traits::ToPrimitive;
use report::{Arrival, Locator, Weights};
use testbed::Training;

use super::case::Case;

const BIASES: [OutputBias; 4] = [OutputBias::Mean, OutputBias::None, OutputBias::Free, OutputBias::Penalized];

/// The sixteen models take turns. The data often has opposite points, and points at the origin.
fn solved(case: &Case) -> Option<Enumeration> {
    let loss = if case.seed / 4 % 2 == 1 { Loss::Mean } else { Loss::Sum };
    let problem = case.problem().with_output_bias(BIASES[case.seed as usize % 4]).with_loss(loss);
    let problem = if case.seed / 8 % 2 == 1 { problem.without_hidden_bias().ok()? } else { problem };
    Some(Landscape::new(problem, Options::default()).unwrap().solve_all(MaxDegree::NONE).unwrap())
}

fn training(problem: &Problem) -> Training {
    let float = |value: &relu_minima::BigRational| value.to_f64().unwrap();
    let (lambda, one) = (float(problem.lambda()), f64::from(problem.has_hidden_bias()));
    Training {
        inputs: problem.x().iter().map(|x| x.iter().map(float).chain([one]).collect()).collect(),
        targets: problem.targets().iter().map(float).collect(),
        lambda,
        error_weight: if problem.loss() == Loss::Mean { 1.0 / problem.rows() as f64 } else { 1.0 },
        bias_decay: match problem.output_bias() {
            OutputBias::Free => Some(0.0),
            OutputBias::Penalized => Some(lambda),
            _ => None,
        },
    }
}

fn network(case: &Case, problem: &Problem, weights: &[f64]) -> Weights {
    let (slots, is_trained) = (case.slots(weights), problem.output_bias().is_trained());
    Weights {
        skip: Vec::new(),
        a: slots.iter().map(|slot| slot[0]).collect(),
        b: slots.iter().map(|slot| slot[1..slot.len() - 1].to_vec()).collect(),
        c: slots.iter().map(|slot| slot[slot.len() - 1] * f64::from(problem.has_hidden_bias())).collect(),
        bias: if is_trained { weights[weights.len() - 1] } else { problem.mean().to_f64().unwrap() },
    }
}

#[test]
fn descents_end_on_listed_minima_and_none_leaves_one() {
    for case in (0..super::rounds(100) * 2).map(Case::random) {
        let Some(result) = solved(&case) else { continue };
        landscape::verify(&result, &Meter::default()).unwrap();
        let (training, locator, mut rng) =
            (training(&result.problem), Locator::new(&result, 0.02).unwrap(), case.rng());
        let is_listed = |weights: &[f64]| {
            let at = locator.locate(&network(&case, &result.problem, weights)).unwrap();
            at.verdict != Arrival::NotConverged && (at.loss - at.minimum_loss).abs() < 1e-6
        };
        for _ in 0..4 {
            let (end, _) = training.descend(training.random_start(case.width, 1.5, &mut rng), 300, &mut rng);
            assert!(
                is_listed(&end) || is_listed(&training.descend(end.clone(), 200_000, &mut rng).0),
                "{case:?}: {end:?}"
            );
        }
        for sampled in report::sample(&result, result.minima.len(), case.seed) {
            let Weights { a, b, c, bias, .. } = sampled.weights;
            let slots = (0..case.width).flat_map(|l| super::slot(a[l], &b[l], c[l]));
            let weights: Vec<f64> = slots.chain(training.bias_decay.map(|_| bias)).collect();
            let (loss, gradient) = training.loss_and_gradient(&weights);
            assert!((loss - sampled.loss).abs() < 1e-12 * (1.0 + loss), "{case:?}");
            assert!(training.bias_decay.is_none() || gradient[weights.len() - 1].abs() < 1e-12, "{case:?}");
            let mut nearby = (0..200).map(|_| training.loss_and_gradient(&training.nearby(&weights, 1e-6, &mut rng)).0);
            assert!(nearby.all(|other| other > loss - 1e-13 * (1.0 + loss)), "{case:?}: {weights:?}");
        }
    }
}
