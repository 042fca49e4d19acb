//! A cone of directions, and the points whose sign it leaves open.

use super::Field;
use crate::linear::{Sum, accumulate, dot, magnitude};

/// Centres and radii are exact down to this, so the halves of a box cover it.
const LEAST_RADIUS: f64 = 1.0 / (1_u64 << 48) as f64;

/// The atoms of one sign whose c lies in a box on a facet of the cube.
#[derive(Clone)]
pub struct Cone {
    pub sign: f64,
    /// The axis on which the box is at 1 or −1.
    pub facet: usize,
    pub centre: Vec<f64>,
    pub radii: Vec<f64>,
    /// The gradient of the leak and of the points that are on.
    pub settled: Vec<Sum>,
    pub is_on: Vec<bool>,
    pub open: Vec<Open>,
}

/// A point whose height may have either sign.
#[derive(Clone, Copy)]
pub struct Open {
    pub point: usize,
    /// s (1 − α) θ_i. The point is convex if this is positive.
    pub pull: f64,
    /// The slope in [0, 1] of the line that stands for its relu.
    pub share: f64,
    /// Its heights on the box lie between these.
    pub low: f64,
    pub high: f64,
}

impl Open {
    /// For a convex point, the most by which relu(p) is above `share` · p. Both ends of its range must be tried.
    pub fn overhang(&self) -> f64 {
        (-self.share * self.low).max((1.0 - self.share) * self.high)
    }
}

/// How a cone is divided.
#[derive(Clone, Copy)]
pub enum Cut {
    Axis(usize),
    /// At an open convex point. Since relu(p) = max(p, 0), the gain is the greater of those with it on and with it off.
    Point(usize),
}

impl Cone {
    /// The sign, the axis and the side of each facet that must be covered.
    ///
    /// With a free c, the first axis has no facet: beyond its ends every point has one sign, and 1ᵀθ = 0 then makes the
    /// gain that at the end.
    pub fn facets(field: &Field) -> Vec<(f64, usize, f64)> {
        let sides: &[f64] = if field.is_even { &[1.0] } else { &[1.0, -1.0] };
        let axes = usize::from(field.floats.has_free_c)..field.size();
        axes.flat_map(|axis| sides.iter().flat_map(move |&side| [(1.0, axis, side), (-1.0, axis, side)])).collect()
    }

    pub fn whole(field: &Field, (sign, facet, side): (f64, usize, f64)) -> Self {
        let open = |(point, pull): (usize, &f64)| Open { point, pull: sign * pull, share: 0.5, low: 0.0, high: 0.0 };
        let mut cone = Self {
            sign,
            facet,
            centre: (0..field.size()).map(|axis| if axis == facet { side } else { 0.0 }).collect(),
            radii: (0..field.size()).map(|axis| f64::from(axis != facet)).collect(),
            settled: vec![Sum::default(); field.size()],
            is_on: vec![false; field.pulls.len()],
            open: field.pulls.iter().enumerate().map(open).filter(|open| open.pull != 0.0).collect(),
        };
        accumulate(&mut cone.settled, sign, &field.leaked);
        cone.narrow(field);
        cone
    }

    /// Settles the points that have one sign on the whole box, and gives the others their ranges.
    fn narrow(&mut self, field: &Field) {
        self.open.retain_mut(|open| {
            let row = field.row(open.point);
            let (middle, spread) = (dot(row, &self.centre), magnitude(row, &self.radii) + field.slacks[open.point]);
            if middle >= spread {
                accumulate(&mut self.settled, open.pull, row);
                self.is_on[open.point] = true;
            }
            (open.low, open.high) = (middle - spread, middle + spread);
            if open.pull > 0.0 {
                open.share = (open.high / (open.high - open.low)).clamp(0.0, 1.0);
            }
            middle.abs() < spread
        });
    }

    pub fn convex(&self) -> impl Iterator<Item = &Open> {
        self.open.iter().filter(|open| open.pull > 0.0)
    }

    /// The cut that should take most from the overhang, unless the box is too small to halve.
    pub fn best_cut(&self, field: &Field) -> Option<Cut> {
        let (mut by_axis, mut total, mut worst) = (vec![0.0; field.size()], 0.0, (0.0, None));
        let has_convex = self.convex().next().is_some();
        for (place, open) in self.open.iter().enumerate().filter(|(_, open)| open.pull > 0.0 || !has_convex) {
            by_axis.iter_mut().zip(field.row(open.point)).for_each(|(sum, entry)| *sum += (open.pull * entry).abs());
            let overhang = open.pull * open.overhang();
            total += overhang;
            if overhang > worst.0 {
                worst = (overhang, Some(place));
            }
        }
        // Halving one of D − 1 axes takes about that share of the overhang.
        if let Some(place) = worst.1.filter(|_| worst.0 * field.size() as f64 >= total) {
            return Some(Cut::Point(place));
        }
        self.widest(|axis| by_axis[axis])
    }

    /// The axis along which the box is longest by some measure, unless it is too short to halve.
    pub fn widest(&self, measure: impl Fn(usize) -> f64) -> Option<Cut> {
        let lengths = self.radii.iter().enumerate().map(|(axis, radius)| (axis, radius * measure(axis)));
        let (axis, _) = lengths.filter(|&(_, length)| length > 0.0).max_by(|a, b| a.1.total_cmp(&b.1))?;
        (self.radii[axis] > LEAST_RADIUS).then_some(Cut::Axis(axis))
    }

    pub fn halves(self, field: &Field, cut: Cut) -> [Self; 2] {
        let mut halves = [self.clone(), self];
        for (half, side) in halves.iter_mut().zip([1.0, -1.0]) {
            match cut {
                Cut::Axis(axis) => {
                    half.radii[axis] /= 2.0;
                    half.centre[axis] += side * half.radii[axis];
                    half.narrow(field);
                }
                Cut::Point(place) => {
                    let open = half.open.remove(place);
                    if side > 0.0 {
                        accumulate(&mut half.settled, open.pull, field.row(open.point));
                        half.is_on[open.point] = true;
                    }
                }
            }
        }
        halves
    }
}
