//! A ball that holds the residual of every minimum on some places, up to some loss; and the places that it rules out.

use super::{allowed::Allowed, bounded::Bounded, line::Place, residual::Residual};
use crate::real::{Checked, Real};

/// Its centre is the residual r of any network.
pub struct Ball<'a, R> {
    centre: &'a Residual<'a, R>,
    /// An η for which θ = (1 − η) r is admissible on the places.
    shrinking: Checked,
    /// A bound on the network's loss less 2 yᵀθ − ‖θ‖².
    gap: Checked,
}

impl<'a, R: Real> Ball<'a, R> {
    pub fn new(centre: &'a Residual<'a, R>, allowed: &Allowed) -> Self {
        let excess = allowed.iter().fold(Checked::ZERO, |most, place| most.max(relative_excess(centre, place)));
        // 1 − η ≤ 1 / (1 + η). The floor keeps its square from underflowing.
        let shrinking = excess.max(Checked::of(1e-40)).above().min(Checked::of(1.0));
        // The gap is η² ‖r‖² + 2 (λ Σ ‖u‖ − fᵀr) + 2 η fᵀr, where f is the network's output.
        let slack = (centre.penalty - centre.pull).upper().abs();
        let gap = shrinking.squared() * centre.square.upper() + (slack + shrinking * centre.pull.upper().abs()) * 2.0;
        Self { centre, shrinking, gap: gap.above() }
    }

    /// Its radius for the minima whose loss is at most `level`, unless there are none. It may be lost.
    pub fn radius_up_to(&self, level: f64) -> Option<Checked> {
        let room = (Bounded::exactly(R::of(level)) - self.centre.loss()).upper();
        (!room.is_below(-self.gap)).then(|| self.radius(room))
    }

    /// Its radius for the minima that are no higher than the network.
    pub fn least_radius(&self) -> Checked {
        self.radius(Checked::ZERO)
    }

    /// A point on these places has ‖r′ − θ‖² ≤ its loss − (2 yᵀθ − ‖θ‖²), and ‖θ − r‖ = η ‖r‖.
    fn radius(&self, room: Checked) -> Checked {
        ((room + self.gap).sqrt() + self.shrinking * self.centre.square.upper().sqrt()).above()
    }

    /// Removes each place on which no residual within `radius` has a unit that is stationary and passes its edge tests.
    /// By Cauchy–Schwarz, a product with an output o varies by at most ‖o‖ times the radius.
    pub fn narrow(&self, radius: Checked, allowed: &mut Allowed) {
        let is_ruled_out = |&place: &Place| match place.is_cell() {
            true => self.rules_out_cell(radius, place),
            false => self.rules_out_ray(radius, place),
        };
        Vec::from_iter(allowed.iter().filter(is_ruled_out)).into_iter().for_each(|place| allowed.remove(place));
    }

    /// A unit on a ray has the gain λ ‖ρ‖, which grows into neither cell.
    fn rules_out_ray(&self, radius: Checked, place: Place) -> bool {
        let (line, ray) = (self.centre.line, place.face / 2);
        let grows_into = |face: usize, end: usize| {
            let slope = self.centre.inward_slope(Place { face, ..place }, end);
            stays_negative(-slope, radius * line.cells[face / 2].turning_reach[end])
        };
        stays_negative(self.centre.ray_excess(place, ray), radius * line.rays[ray].reach)
            || grows_into(place.face - 1, 1)
            || grows_into(place.face + 1, 0)
    }

    /// A unit in a cell points along the gradient h, which has the length λ.
    fn rules_out_cell(&self, radius: Checked, place: Place) -> bool {
        let (line, cell) = (self.centre.line, &self.centre.line.cells[place.face / 2]);
        let points_out = |end| stays_negative(self.centre.inward_slope(place, end), radius * cell.turning_reach[end]);
        // λ − ‖h‖ ≥ (λ² − ‖h‖²) / 2λ.
        let is_short = || stays_negative(self.centre.cell_excess(place), radius * cell.reach * (2.0 * line.lambda.0));
        points_out(0) || points_out(1) || is_short()
    }
}

fn stays_negative<R: Real>(value: Bounded<R>, change: Checked) -> bool {
    value.upper().is_below(-change.above())
}

/// If the greatest gain of a unit vector on a closed face is (1 + η) λ for a positive η, this is at least η but for a few
/// roundings.
fn relative_excess<R: Real>(residual: &Residual<R>, place: Place) -> Checked {
    let (line, lambda) = (residual.line, residual.line.lambda.checked());
    let on_ray = |ray: usize| residual.ray_excess(place, ray).upper() / (lambda * line.rays[ray].length.0);
    let on_rays = place.rays().map(on_ray).fold(Checked::ZERO, Checked::max);
    match place.is_cell() && residual.may_point_into(place) {
        // ‖h‖ − λ ≤ (‖h‖² − λ²) / 2λ.
        true => on_rays.max(residual.cell_excess(place).upper() / (lambda.squared() * 2.0)),
        false => on_rays,
    }
}
