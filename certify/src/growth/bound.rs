//! Proves s rᵀ relu(X v) ≤ λ ‖v‖ for every v, by branch and bound.
//!
//! Put v = T c, where T is any regular matrix. Both sides are of degree one, so it is enough to cover the faces of the
//! cube |c_j| ≤ 1 with boxes. On a box, a point is `+`, `-` or open, with its height p between l < 0 and h > 0. For any
//! share δ in [0, 1] and any w of length at most 1,
//!
//! ```text
//! δ p ≤ relu(p) ≤ δ p + max(−δ l, (1 − δ) h),        ‖v‖ ≥ w·v.
//! ```
//!
//! The first bounds the **concave** points, where s r_i < 0, and the second the **convex** ones. What is left is linear.
//!
//! At a live unit the two sides are equal, so no such bound can pass. But its edge tests prove the inequality for every v
//! at which each convex point, other than its `0` points, has the unit's own sign.

use landscape::Meter;

use super::field::{Field, magnitude};
use crate::{
    data::Whitening,
    vector::{add, combine, dot, greatest, norm, products, unit},
};

/// Centres and radii are exact down to this, and a box that is smaller is given up.
const LEAST_RADIUS: f64 = 1.0 / (1_u64 << 44) as f64;
/// Near a live unit, the signs of up to so many open convex points are tried in turn, which leaves no slack.
const FEW_CONVEX: usize = 3;
/// Rounds of coordinate descent on the shares of the concave points.
const SWEEPS: usize = 3;
/// What one box costs besides its open points, counted in points.
const VISITS_OF_A_BOX: u64 = 8;
/// After so many visits, a search stops if at its pace it would need that many times the visits that it has.
const TRIAL_VISITS: u64 = 1 << 23;
const HOPELESS: f64 = 1000.0;

pub enum Bound {
    Holds,
    /// A sign and a direction at which it seems not to.
    SeemsToFail(f64, Vec<f64>),
    Unfinished,
}

impl Bound {
    /// Tries another way if this one did not finish.
    pub fn or_else(self, other: impl FnOnce() -> Self) -> Self {
        if matches!(self, Self::Unfinished) { other() } else { self }
    }
}

/// Gives up once it has visited so many points. With `is_even`, v and −v have the same value.
pub fn over_the_sphere(field: &Field, is_even: bool, visits: u64, meter: &Meter) -> Bound {
    let Some(axes) = axes(field) else { return Bound::Unfinished };
    let mut search = Search::new(field, axes, visits, meter);
    let size = search.axes.len();
    for (sign, axis, side) in
        [1.0, -1.0].into_iter().flat_map(|s| (0..size).flat_map(move |j| [(s, j, 1.0), (s, j, -1.0)]))
    {
        search.turn_to(sign, is_even);
        if let Err(outcome) = if is_even && side < 0.0 { Ok(()) } else { search.clear(search.facet(axis, side)) } {
            return outcome;
        }
    }
    Bound::Holds
}

/// The columns of a triangular T with no entry above 1, in which a step of c changes both sides about equally.
fn axes(field: &Field) -> Option<Vec<Vec<f64>>> {
    let (floats, total) = (field.floats, field.residual.iter().map(|r| r.abs()).sum::<f64>());
    let weighted = |(index, column): (usize, &Vec<f64>)| {
        let ridge = (0..floats.columns.len()).map(|place| if place == index { floats.lambda } else { 0.0 });
        column.iter().zip(&field.residual).map(|(x, r)| x * (r.abs() * total).sqrt()).chain(ridge).collect()
    };
    let axes = Whitening::new(&Vec::from_iter(floats.columns.iter().enumerate().map(weighted))).axes;
    let largest = greatest(axes.iter().flatten().map(|entry| entry.abs()));
    let axes: Vec<Vec<f64>> = axes.iter().map(|axis| axis.iter().map(|entry| entry / largest).collect()).collect();
    let is_sound = |(index, axis): (usize, &Vec<f64>)| {
        axis[index] != 0.0
            && axis.iter().all(|entry| entry.abs() <= 1.0)
            && axis[index + 1..].iter().all(|&entry| entry == 0.0)
    };
    axes.iter().enumerate().all(is_sound).then_some(axes)
}

struct Search<'a> {
    field: &'a Field<'a>,
    axes: Vec<Vec<f64>>,
    /// The rows of X T, and a bound on the rounding of each one's range on a box.
    rows: Vec<Vec<f64>>,
    slacks: Vec<f64>,
    /// A bound on the error of r in one box's test, and on its rounding. Each point enters it once, and again in each sweep.
    error: f64,
    sign: f64,
    /// s (1 − α) r_i, and whether that may be positive.
    pulls: Vec<f64>,
    may_be_convex: Vec<bool>,
    /// The signs on the points of each live unit with the sign s.
    peaks: Vec<Vec<i8>>,
    visits: u64,
    most_visits: u64,
    /// The share of all the facets that has been cleared.
    cleared: f64,
    meter: &'a Meter,
}

#[derive(Clone)]
struct Cell {
    centre: Vec<f64>,
    radii: Vec<f64>,
    /// The open points with their shares.
    open: Vec<(usize, f64)>,
    /// The linear part: that of the leak, and that of the `+` points.
    plus: Vec<f64>,
    /// The live units that no convex point has yet told apart from the box.
    peaks: Vec<usize>,
    /// Its share of all the facets.
    share: f64,
}

impl<'a> Search<'a> {
    fn new(field: &'a Field, axes: Vec<Vec<f64>>, visits: u64, meter: &'a Meter) -> Self {
        let floats = field.floats;
        // On the cube, |x|·|T|·|c| is at most this, and so are |p|, |l| and |h| but for their slack.
        let terms: Vec<f64> =
            floats.rows.iter().map(|row| axes.iter().map(|axis| magnitude(row, axis)).sum()).collect();
        let of_norm = field.gamma * floats.lambda * axes.iter().flatten().map(|entry| entry.abs()).sum::<f64>();
        Self {
            rows: floats.rows.iter().map(|row| products(&axes, row)).collect(),
            slacks: terms.iter().map(|terms| field.gamma * terms + f64::MIN_POSITIVE).collect(),
            error: 4.0 * (SWEEPS + 1) as f64 * (field.error(terms.into_iter()) + of_norm),
            sign: 0.0,
            pulls: Vec::new(),
            may_be_convex: Vec::new(),
            peaks: Vec::new(),
            field,
            axes,
            visits: 0,
            most_visits: visits,
            cleared: 0.0,
            meter,
        }
    }

    fn turn_to(&mut self, sign: f64, is_even: bool) {
        (self.sign, self.pulls) = (sign, self.field.kinked(sign));
        self.may_be_convex = (0..self.pulls.len()).map(|point| self.field.may_be_convex(sign, point)).collect();
        self.peaks = self.field.peak_signs(sign, is_even);
    }

    fn facet(&self, axis: usize, side: f64) -> Cell {
        let size = self.axes.len();
        Cell {
            centre: (0..size).map(|place| if place == axis { side } else { 0.0 }).collect(),
            radii: (0..size).map(|place| f64::from(place != axis)).collect(),
            open: (0..self.rows.len()).map(|point| (point, 0.5)).collect(),
            plus: products(&self.axes, &self.field.leaking(self.sign)),
            peaks: (0..self.peaks.len()).collect(),
            share: 0.25 / size as f64,
        }
    }

    /// Proves the inequality on a box, or says why not.
    fn clear(&mut self, mut cell: Cell) -> Result<(), Bound> {
        self.visits += cell.open.len() as u64 + VISITS_OF_A_BOX;
        let is_hopeless =
            self.visits > TRIAL_VISITS && self.visits as f64 > HOPELESS * self.cleared * self.most_visits as f64;
        if self.visits > self.most_visits || is_hopeless || self.meter.is_cancelled() {
            return Err(Bound::Unfinished);
        }
        let ranges = self.narrow(&mut cell);
        let convex = || cell.open.iter().map(|&(point, _)| point).filter(|&point| self.may_be_convex[point]);
        let is_at_a_peak = cell.peaks.iter().any(|&peak| convex().all(|point| self.peaks[peak][point] == 0));
        let few_convex = convex().next().filter(|_| !cell.peaks.is_empty() && convex().nth(FEW_CONVEX).is_none());
        if is_at_a_peak || self.passes(&mut cell, &ranges)? {
            self.cleared += cell.share;
            return Ok(());
        }
        cell.share /= 2.0;
        let mut other = cell.clone();
        if let Some(point) = few_convex {
            for (part, is_plus) in [(&mut cell, true), (&mut other, false)] {
                part.open.retain(|&(own, _)| own != point);
                self.fix(part, point, is_plus);
            }
        } else {
            let widest = (0..cell.radii.len()).max_by(|&a, &b| cell.radii[a].total_cmp(&cell.radii[b]));
            let axis = widest.filter(|&axis| cell.radii[axis] > LEAST_RADIUS);
            let axis = axis
                .ok_or_else(|| Bound::SeemsToFail(self.sign, combine(cell.centre.len(), &cell.centre, &self.axes)))?;
            for (part, side) in [(&mut cell, 1.0), (&mut other, -1.0)] {
                part.radii[axis] /= 2.0;
                part.centre[axis] += side * part.radii[axis];
            }
        }
        self.clear(cell)?;
        self.clear(other)
    }

    fn fix(&self, cell: &mut Cell, point: usize, is_plus: bool) {
        if is_plus {
            add(&mut cell.plus, self.pulls[point], &self.rows[point]);
        }
        if self.may_be_convex[point] {
            cell.peaks.retain(|&peak| self.peaks[peak][point] != if is_plus { -1 } else { 1 });
        }
    }

    /// Fixes the points that have one sign on the whole box, and returns l and h for each of the others.
    fn narrow(&self, cell: &mut Cell) -> Vec<[f64; 2]> {
        let (mut open, mut ranges) = (std::mem::take(&mut cell.open), Vec::new());
        open.retain(|&(point, _)| {
            let (row, slack) = (&self.rows[point], self.slacks[point]);
            let (middle, spread) = (dot(row, &cell.centre), magnitude(row, &cell.radii) + slack);
            if middle.abs() >= spread {
                self.fix(cell, point, middle > 0.0);
                return false;
            }
            ranges.push([middle - spread, middle + spread]);
            true
        });
        cell.open = open;
        ranges
    }

    /// Whether the linear bound is negative on the whole box.
    fn passes(&self, cell: &mut Cell, ranges: &[[f64; 2]]) -> Result<bool, Bound> {
        let direction = unit(&combine(self.axes.len(), &cell.centre, &self.axes));
        let (mut linear, mut constant) = (cell.plus.clone(), 0.0);
        add(&mut linear, -self.field.floats.lambda, &products(&self.axes, &direction));
        let mut at_centre = dot(&linear, &cell.centre);
        for ((point, share), &[low, high]) in cell.open.iter_mut().zip(ranges) {
            let pull = self.pulls[*point];
            if pull > 0.0 {
                *share = high / (high - low);
                constant += pull * greatest([-*share * low, (1.0 - *share) * high]);
            }
            add(&mut linear, pull * *share, &self.rows[*point]);
            at_centre += pull * low.midpoint(high).max(0.0);
        }
        if at_centre > self.error {
            return Err(Bound::SeemsToFail(self.sign, direction));
        }
        let is_short = norm(&direction) <= 1.0 + self.field.gamma;
        for sweep in 0..=SWEEPS {
            let spread = magnitude(&linear, &cell.radii);
            if dot(&linear, &cell.centre) + spread + constant + self.error < 0.0 {
                return Ok(is_short);
            } else if sweep == SWEEPS || at_centre + self.error >= 0.0 {
                break;
            }
            self.improve_shares(cell, ranges, &mut linear, spread);
        }
        Ok(false)
    }

    /// One sweep over the shares of the concave points. Each |linear_j| r_j is smoothed to a parabola that touches it.
    fn improve_shares(&self, cell: &mut Cell, ranges: &[[f64; 2]], linear: &mut [f64], spread: f64) {
        let floor = spread / (4 * linear.len()) as f64;
        let bends: Vec<f64> = linear.iter().zip(&cell.radii).map(|(a, r)| r * r / ((a * r).abs() + floor)).collect();
        for ((point, share), &[low, high]) in cell.open.iter_mut().zip(ranges) {
            let (pull, row) = (self.pulls[*point], &self.rows[*point]);
            if pull < 0.0 {
                let (mut slope, mut bend) = (low.midpoint(high), 0.0);
                for ((x, a), weight) in row.iter().zip(linear.iter()).zip(&bends) {
                    (slope, bend) = (slope + x * a * weight, bend + x * x * weight);
                }
                let new = (*share - slope / (pull * bend)).clamp(0.0, 1.0);
                if new != *share && !new.is_nan() {
                    add(linear, pull * (new - *share), row);
                    *share = new;
                }
            }
        }
    }
}
