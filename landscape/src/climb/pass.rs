//! One branch and bound, which finds the support of every minimum up to some loss.

use std::ops::ControlFlow::{self, Break, Continue};

use super::{
    allowed::Allowed,
    ball::Ball,
    line::{Line, Place},
    relax::relax,
    residual::Unit,
    supports::{TooMany, pairs, supports},
};
use crate::real::{Checked, Real, Wide};

/// The minima that have all their units on allowed places, and one next to each place that is required.
#[derive(Clone)]
pub struct Branch {
    allowed: Allowed,
    required: Vec<Place>,
    /// The lowest network of the branch around it, from which its own is sought.
    units: Vec<Unit>,
}

pub struct Pass {
    /// It may leave out any minimum with a greater loss.
    pub level: f64,
    pending: Vec<Branch>,
}

impl Branch {
    /// The branch of all minima, and about the least loss of any.
    pub fn whole(line: &Line) -> (Self, f64) {
        let mut whole = Self { allowed: Allowed::all(line), required: Vec::new(), units: Vec::new() };
        let optimum = relax::<f64>(line, &whole.allowed, &mut whole.units).loss().middle;
        (whole, optimum)
    }

    /// The number of its network's units, with a unit and its mirror as one.
    pub fn kinks(&self, line: &Line) -> usize {
        let mut places = Vec::from_iter(self.units.iter().map(|unit| unit.place));
        places.sort_unstable();
        places.len() - pairs(line, &places)
    }

    /// Drops the places that a ball rules out. It breaks if no minimum is left.
    fn narrow<R: Real>(&mut self, ball: &Ball<R>, radius: Checked) -> ControlFlow<()> {
        ball.narrow(radius, &mut self.allowed);
        if self.can_meet_requirements() { Continue(()) } else { Break(()) }
    }

    fn can_meet_requirements(&self) -> bool {
        self.required.iter().all(|&place| self.allowed.neighbours_of(place).next().is_some())
    }

    /// Whether each of its minima has a unit next to a place.
    fn requires(&self, place: Place) -> bool {
        self.required.iter().any(|&required| required == place || required.is_cell() && required.is_next_to(place))
    }

    /// A lower bound on the units of its minima: the most required places of which no two share a neighbour.
    fn fewest_units(&self) -> usize {
        let mut required = self.required.clone();
        required.sort_unstable();
        required.dedup_by(|next, kept| {
            next.is_negative == kept.is_negative && next.neighbours().start() <= kept.neighbours().end()
        });
        required.len()
    }
}

impl Pass {
    pub fn new(whole: Branch, level: f64) -> Self {
        Self { level, pending: vec![whole] }
    }

    pub fn is_finished(&self) -> bool {
        self.pending.is_empty()
    }

    /// Takes the next branch, and returns the supports of at most `width` units that are left of it once it is split.
    pub fn step(&mut self, line: &Line, width: usize, ceiling: f64) -> Result<Vec<Vec<Place>>, TooMany> {
        let (mut branch, level) = (self.pending.pop().expect("the pass goes on"), self.level.min(ceiling));
        let is_left = self.reduce::<f64>(line, &mut branch, width, level).is_continue()
            && self.reduce::<Wide>(line, &mut branch, width, level).is_continue();
        if is_left { supports(line, &branch.allowed, &branch.required, width) } else { Ok(Vec::new()) }
    }

    /// Takes from a branch what one precision can rule out or split off. It breaks if no minimum up to `level` is left.
    fn reduce<R: Real>(&mut self, line: &Line, branch: &mut Branch, width: usize, level: f64) -> ControlFlow<()> {
        loop {
            let residual = relax::<R>(line, &branch.allowed, &mut branch.units);
            let ball = Ball::new(&residual, &branch.allowed);
            let Some(radius) = ball.radius_up_to(level) else { return Break(()) };
            branch.narrow(&ball, radius)?;
            if !branch.units.iter().all(|unit| branch.allowed.reaches(unit.place)) {
                continue;
            }
            // Where rounding makes up much of the ball, doubles would split off branches that pairs of them rule out.
            let is_blurred = !(ball.least_radius() * 2.0).is_below(radius) && level.is_finite();
            if is_blurred && R::UNIT == f64::UNIT {
                return Continue(());
            }
            self.split(line, branch, width)?;
            // Each minimum that is left is the lowest point of some closed cells that hold the network.
            return branch.narrow(&ball, ball.least_radius());
        }
    }

    /// Each unit of a branch's network, from the largest down, splits off the minima that have no unit next to it.
    fn split(&mut self, line: &Line, branch: &mut Branch, width: usize) -> ControlFlow<()> {
        let mut sizes = Vec::from_iter(branch.units.iter().map(|unit| (unit.length::<f64>(line).middle, unit.place)));
        sizes.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (_, place) in sizes {
            if branch.requires(place) {
                continue;
            }
            let without = Branch { allowed: branch.allowed.without_neighbours_of(place), ..branch.clone() };
            self.pending.extend(Some(without).filter(Branch::can_meet_requirements));
            branch.required.push(place);
            if branch.required.len() > width && branch.fewest_units() > width {
                return Break(());
            }
        }
        Continue(())
    }
}
