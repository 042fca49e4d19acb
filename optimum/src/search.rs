//! Adds atoms until none gains more than λ, and proves the bound of the residual.

use landscape::numbers::float;
use num_rational::BigRational;

use crate::{
    bound::Bound,
    clock::Clock,
    cones::Limit,
    data::Data,
    fit::{Atom, Fit},
    ladder::Ladder,
    linear::{dot, norm, times},
    price::{Climbers, Peak, peaks_on_a_line},
    spectral,
};

/// The shares of the loss that the search aims to leave as the gap, that a pass over the cones may add, and at which
/// the search ends.
const AIM: f64 = 1e-12;
const PASS_AIM: f64 = 1e-11;
const CLOSED: f64 = 1e-10;
/// Rounding has taken over after so many rounds with no progress, or so many full passes with no better bound.
const IDLE_ROUNDS: usize = 20;
const IDLE_PASSES: usize = 3;
/// The shares of the time left that local search may take before the first pass, and between passes.
const FIRST_SHARE: f64 = 0.4;
const LATER_SHARE: f64 = 0.1;
/// The share that the search for the spectral bound's θ may take.
const RELAXED_SHARE: f64 = 0.4;

/// The best fit and the best bound that the time allows.
pub fn run<'a>(data: &'a Data, clock: &Clock) -> (Fit<'a>, Bound) {
    let mut fit = Fit::new(&data.floats, clock);
    let bound = match data.points.features() {
        1 => on_a_line(data, &mut fit, clock),
        _ => with_cones(data, &mut fit, clock),
    };
    (fit, bound)
}

fn on_a_line(data: &Data, fit: &mut Fit, clock: &Clock) -> Bound {
    let floats = &data.floats;
    add_atoms(fit, floats.lambda, clock, |fit, floor| peaks_on_a_line(floats, &fit.pulls(), floor));
    clock.meter.begin("proving the bound", 1);
    Bound::direct(data, residuals(data, &fit.pulls()), clock)
}

fn with_cones(data: &Data, fit: &mut Fit, clock: &Clock) -> Bound {
    let (floats, mut climbers) = (&data.floats, Climbers::new(&data.floats));
    let mut is_at_rest = climb(data, fit, &mut climbers, &clock.share(FIRST_SHARE));
    let direct = |pulls: &[f64]| Bound::direct(data, residuals(data, pulls), &clock.with_grace());
    let mut best = direct(&fit.pulls());
    if spectral::applies(floats) && !is_closed(data, fit, &best.loss) && !clock.is_over() {
        clock.meter.begin("bounding the loss by a relaxed problem", 1);
        let pulls = spectral::best_pulls(floats, &clock.share(RELAXED_SHARE));
        best = std::cmp::max_by(best, direct(&pulls), |a, b| a.loss.cmp(&b.loss));
    }
    let size: f64 = floats.columns.iter().map(|column| dot(column, column)).sum();
    let mut ladder = Ladder::new(norm(&fit.pulls()) * size.sqrt() / floats.lambda);
    let mut idle = 0;
    while !is_closed(data, fit, &best.loss) && idle < IDLE_PASSES && !clock.is_over() {
        let Some(plan) = ladder.next(clock.left()) else {
            climb(data, fit, &mut climbers, clock);
            break;
        };
        let (level, own_clock) = (plan.level + excess(fit, PASS_AIM), clock.share(1.0));
        let limit = Limit { clock: own_clock, cones: u64::MAX, seconds: plan.seconds };
        let Some((bound, pass)) = Bound::by_cones(data, residuals(data, &fit.pulls()), level, limit) else {
            ladder.failed(plan.level);
            continue;
        };
        ladder.passed(plan.level, pass.cones, own_clock.elapsed());
        let (loss, is_better) = (fit.loss(), bound.loss > best.loss);
        if is_better {
            best = bound;
        }
        if !(is_at_rest && pass.peaks.is_empty() || is_closed(data, fit, &best.loss)) {
            climbers.remember(pass.peaks);
            is_at_rest = climb(
                data,
                fit,
                &mut climbers,
                &clock.share(if plan.level == 1.0 { FIRST_SHARE } else { LATER_SHARE }),
            );
        }
        idle += usize::from(plan.level == 1.0 && !is_better && fit.loss() >= loss * (1.0 - AIM));
    }
    best
}

/// Local search, which tries more random starts before it gives up. Returns whether it ended in time.
fn climb(data: &Data, fit: &mut Fit, climbers: &mut Climbers, clock: &Clock) -> bool {
    add_atoms(fit, data.floats.lambda, clock, |fit, floor| {
        let (pulls, atoms): (_, Vec<Atom>) = (fit.pulls(), fit.atoms().into_iter().map(|(atom, _)| atom).collect());
        let usual = 4 * data.floats.size() + atoms.len() / 2;
        let above = |starts: usize| {
            let mut peaks = climbers.peaks(&pulls, &atoms, starts, clock);
            peaks.retain(|peak| peak.gain > floor);
            Some(peaks).filter(|peaks| !peaks.is_empty())
        };
        [usual, 8 * usual].into_iter().find_map(above).unwrap_or_default()
    });
    !clock.is_over()
}

/// Adds the atoms that `price` finds above a floor, highest first, until there are none or only rounding is left.
fn add_atoms(fit: &mut Fit, lambda: f64, clock: &Clock, mut price: impl FnMut(&Fit, f64) -> Vec<Peak>) {
    clock.meter.begin("adding units", 1);
    let (mut least_surplus, mut idle) = (f64::INFINITY, 0);
    while idle < IDLE_ROUNDS && !clock.is_over() {
        let (excess, loss) = (excess(fit, AIM), fit.loss());
        let peaks = price(fit, (1.0 + excess) * lambda);
        let surplus = peaks.first().map_or(0.0, |peak| peak.gain - lambda);
        if !fit.extend(peaks.into_iter().map(|peak| peak.atom).collect(), excess, clock) {
            return;
        }
        let has_progressed = surplus < least_surplus / 2.0 || fit.loss() < loss * (1.0 - AIM);
        (least_surplus, idle) = if has_progressed { (surplus, 0) } else { (least_surplus, idle + 1) };
    }
}

/// The share by which a gain may be above λ. Scaling θ down by it costs the bound that share of the penalty.
fn excess(fit: &Fit, aim: f64) -> f64 {
    (aim * fit.loss() / fit.penalty()).abs().min(1e-7)
}

fn is_closed(data: &Data, fit: &Fit, bound: &BigRational) -> bool {
    let scale = &data.floats.y_scale;
    float(&(bound / &data.weight / scale / scale)) >= fit.loss() * (1.0 - CLOSED)
}

/// The residuals in the problem's own units. Any finite numbers give a bound.
fn residuals(data: &Data, pulls: &[f64]) -> Vec<f64> {
    let residuals = times(float(&data.floats.y_scale), pulls);
    residuals.into_iter().map(|residual| if residual.is_finite() { residual } else { 0.0 }).collect()
}
