//! A network on the line, and all that the climb needs of its residual r, with bounded errors.

use super::{
    bounded::Bounded,
    line::{Line, Place},
};
use crate::real::{Checked, Real, Wide, fused_if_wide};

/// A unit, as a sum of the rays of its place. On a ray the second weight is zero.
#[derive(Debug, Clone, Copy)]
pub struct Unit {
    pub place: Place,
    pub weights: [Wide; 2],
}

impl Unit {
    /// The weights that count. None is negative, so the unit is in its closed face whatever proposed it.
    #[inline(always)]
    fn exact_weights<R: Real>(&self) -> [Bounded<R>; 2] {
        self.weights.map(|weight| Bounded::exactly(if weight.0 > 0.0 { R::from_wide(weight) } else { R::default() }))
    }

    /// Its rays, each with its weight.
    #[inline(always)]
    pub fn terms<R: Real>(&self) -> impl Iterator<Item = (usize, Bounded<R>)> {
        self.place.rays().zip(self.exact_weights())
    }

    /// ‖u‖.
    #[inline(always)]
    pub fn length<R: Real>(&self, line: &Line) -> Bounded<R> {
        let (ray, [first, second]) = (self.place.face / 2, self.exact_weights());
        if !self.place.is_cell() {
            return first * Bounded::stored(line.rays[ray].length);
        }
        let [own, next] = [ray, ray + 1].map(|ray| Bounded::stored(line.rays[ray].square));
        let mixed = second * Bounded::stored(line.cells[ray].overlap);
        (first * (first * own + mixed + mixed) + second * second * next).root()
    }
}

/// Products with r are in the model's inner product, and the loss leaves out the scatter of repeated points.
pub struct Residual<'a, R> {
    pub line: &'a Line,
    /// The product of r with each ray's output, and its sum over each cell's `+` rows.
    gains: Vec<Bounded<R>>,
    sums: Vec<Bounded<R>>,
    /// ‖r‖².
    pub square: Bounded<R>,
    /// λ Σ ‖u‖.
    pub penalty: Bounded<R>,
    /// The product of r with the network's output.
    pub pull: Bounded<R>,
}

impl<'a, R: Real> Residual<'a, R> {
    pub fn of(line: &'a Line, units: &[Unit]) -> Self {
        fused_if_wide::<R, _>(
            #[inline(always)]
            || {
                let (zero, mut errors) = (Bounded::default(), errors(line, units));
                let square = take_bias_away(line, &mut errors);
                let (gains, sums) = (vec![zero; line.rays.len()], vec![zero; line.cells.len()]);
                let mut residual = Self { line, gains, sums, square, penalty: zero, pull: zero };
                residual.add_up(&errors);
                for unit in units {
                    residual.penalty = residual.penalty + unit.length(line);
                    for (ray, weight) in unit.terms() {
                        residual.pull = residual.pull + weight * residual.gain(unit.place, ray);
                    }
                }
                residual.penalty = residual.penalty * Bounded::stored(line.lambda);
                residual
            },
        )
    }

    /// From a ray with no output inwards, each cell has one more point, and each ray's output is higher by its width.
    #[inline(always)]
    fn add_up(&mut self, errors: &[Bounded<R>]) {
        let (line, last) = (self.line, self.sums.len() - 1);
        let (mut right, mut left) = (Bounded::default(), Bounded::default());
        for step in 0..errors.len() - 1 {
            (right, left) = (right + errors[errors.len() - 1 - step], left + errors[step]);
            (self.sums[step], self.sums[last - step]) = (right, left);
            self.gains[step + 1] = self.gains[step] + right * Bounded::stored(line.cells[step].width);
            self.gains[last - step] =
                self.gains[last + 1 - step] + left * Bounded::stored(line.cells[last - step].width);
        }
        self.sums[errors.len() - 1] = right + errors[0];
    }

    pub fn loss(&self) -> Bounded<R> {
        self.square + self.penalty + self.penalty
    }

    /// s rᵀ relu(X ρ), for a place's sign s and a ray ρ.
    #[inline(always)]
    pub fn gain(&self, place: Place, ray: usize) -> Bounded<R> {
        self.gains[ray].negated_if(place.is_negative)
    }

    /// By how much that is above λ ‖ρ‖.
    #[inline(always)]
    pub fn ray_excess(&self, place: Place, ray: usize) -> Bounded<R> {
        self.gain(place, ray) - Bounded::stored(self.line.lambda) * Bounded::stored(self.line.rays[ray].length)
    }

    /// The gradient h = s Xᵀ D r of a cell, from its products with the axis of c and with one ray.
    #[inline(always)]
    fn gradient(&self, cell: Place, ray: usize) -> [Bounded<R>; 2] {
        let (own, sum) = (&self.line.rays[ray], self.sums[cell.face / 2].negated_if(cell.is_negative));
        let kink = Bounded::stored(self.line.points[own.point].x);
        [self.gain(cell, ray).negated_if(own.faces_left) + kink * sum, sum]
    }

    /// The slope of the gain from a cell's first ray or its second, along the ±(x_j, 1) that leads into the cell.
    #[inline(always)]
    pub fn inward_slope(&self, cell: Place, end: usize) -> Bounded<R> {
        let ray = cell.face / 2 + end;
        let ([b, c], kink) = (self.gradient(cell, ray), self.line.points[self.line.rays[ray].point].x);
        (b * Bounded::stored(kink) + c).negated_if(!self.line.has_kinks_inside(cell.face / 2)[end])
    }

    /// ‖h‖² − λ².
    #[inline(always)]
    pub fn cell_excess(&self, cell: Place) -> Bounded<R> {
        let ([b, c], lambda) = (self.gradient(cell, cell.face / 2), Bounded::stored(self.line.lambda));
        b * b + c * c - lambda * lambda
    }

    /// Whether h may point into its cell. If not, the gain on the closed cell is greatest on a ray.
    #[inline(always)]
    pub fn may_point_into(&self, cell: Place) -> bool {
        (0..2).all(|end| !self.inward_slope(cell, end).upper().is_below(Checked::ZERO))
    }
}

/// y less the network's output, on each point.
#[inline(always)]
fn errors<R: Real>(line: &Line, units: &[Unit]) -> Vec<Bounded<R>> {
    let mut weights = vec![Bounded::<R>::default(); line.rays.len()];
    for unit in units {
        for (ray, weight) in unit.terms() {
            weights[ray] = weights[ray] + weight.negated_if(unit.place.is_negative);
        }
    }
    let mut errors = Vec::from_iter(line.points.iter().map(|point| Bounded::stored(point.y)));
    let (count, zero) = (errors.len(), Bounded::default());
    let ([mut rising, mut falling], [mut right, mut left]) = ([zero; 2], [zero; 2]);
    for step in 0..count - 1 {
        // The units that face right have the slope `rising` after the point `step`; the others likewise, from the end.
        (rising, falling) = (rising + weights[count - 1 - step], falling + weights[count + step]);
        right = right + rising * Bounded::stored(line.cells[count - 2 - step].width);
        left = left + falling * Bounded::stored(line.cells[count + step].width);
        errors[step + 1] = errors[step + 1] - right;
        errors[count - 2 - step] = errors[count - 2 - step] - left;
    }
    errors
}

/// Takes the best output bias β from each error, and sums it over the point's repeats. Returns ‖r‖², with β's penalty.
#[inline(always)]
fn take_bias_away<R: Real>(line: &Line, errors: &mut [Bounded<R>]) -> Bounded<R> {
    let repeats = |point: usize| Bounded::exactly(R::of(line.points[point].repeats));
    let mut bias = Bounded::default();
    if line.mu.0 != 0.0 {
        for (point, &error) in errors.iter().enumerate() {
            bias = bias + error * repeats(point);
        }
        bias = bias * Bounded::stored(line.mu);
    }
    let mut square = bias * bias * Bounded::stored(line.bias_decay);
    for (point, error) in errors.iter_mut().enumerate() {
        let own = *error - bias;
        *error = own * repeats(point);
        square = square + own * *error;
    }
    square
}
