//! Discards a support by its walls, from a vertex that is not known to be optimal.
//!
//! Let r be the optimal residual of some of the units, with ‖Bᵀr‖² ≤ (1 + η) λ² on all. Then r / √(1 + η) is feasible in
//! the dual problem, and the gap gives ‖r − r*‖² ≤ η ‖y‖². A live unit with no unpenalised column points along its
//! gradient, so its height on a wall is the product of r* with one output.

use std::cmp::Ordering::{self, Greater, Less};

use algebra::Ball;
use num_bigint::BigInt;

use super::{Support, Vertex};
use crate::{
    arrangement::linear::{Vector, cofactors, dot},
    fits::{number::Number, residual::Excess},
    proof::SIGN_BITS,
};

const BITS: u64 = SIGN_BITS[1];

/// η is 2 to minus this power. A tie is far nearer, and a height that is not zero far above its root.
const NEARNESS: i64 = 256;

impl Support<'_> {
    /// Whether some unit has walls on both sides of every optimum in which it is live.
    pub(super) fn is_off_walls(&self, vertex: &Vertex) -> bool {
        let gradients = Vec::from_iter((0..self.faces.len()).map(|unit| self.gradient(vertex, unit)));
        let is_near = |(unit, gradient): (usize, &Vec<Number>)| {
            Excess::new(gradient, &self.shapes[unit].norms, &self.lambda()).is_within(&vertex.root, NEARNESS)
        };
        let is_off = |(unit, gradient): (usize, &Vec<Number>)| {
            let walls = self.shapes[unit].walls.iter().filter(|_| self.shapes[unit].free == 0);
            let sides = Vec::from_iter(walls.filter_map(|wall| self.side(vertex, unit, gradient, wall)));
            sides.contains(&Less) && sides.contains(&Greater)
        };
        gradients.iter().enumerate().all(is_near) && gradients.iter().enumerate().any(is_off)
    }

    /// The sign of a unit's height on a wall, if it is the same for every residual within √η ‖y‖ of the vertex's.
    fn side(&self, vertex: &Vertex, unit: usize, gradient: &[Number], wall: &[BigInt]) -> Option<Ordering> {
        let factors: Vector = wall.iter().zip(cofactors(&self.shapes[unit].norms)).map(|(a, b)| a * b).collect();
        let height = vertex.root.enclose(&Number::combine(gradient, &factors), BITS);
        // The gradient and the tableau are both δ times too large. By Cauchy–Schwarz the height then moves by at most
        // the root of η ‖y‖² δ times the tableau's square of the output.
        let row = |row: usize| dot(&self.tableau.rows[row][self.penalised(unit)], &factors);
        let square = dot(&Vector::from_iter(self.penalised(unit).map(row)), &factors);
        let reach = Ball::from(square * &self.tableau.denominator * self.space.data().y_square_in_m());
        let is_clear = (&(&height * &height) - &reach.scaled(-NEARNESS)).sign() == Some(Greater);
        height.sign().filter(|_| is_clear)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use rand::{Rng, SeedableRng, seq::index::sample};
    use rand_chacha::ChaCha8Rng;

    use super::Support;
    use crate::{
        Loss, Meter, Problem,
        arrangement::{Arrangement, FaceId, Points},
        fits::{minimum::Fit, space::Space},
        problem::Objective,
        proof::{Data, solves},
    };

    /// The data is in hundredths.
    fn space(x: &[i32], y: &[i32], lambda: &str) -> Space {
        let number = |&value: &i32| format!("{value}/100").parse().unwrap();
        let (x, y) = (x.iter().map(|x| vec![number(x)]).collect(), y.iter().map(number).collect());
        let problem = Problem::new(x, y, 1, lambda.parse().unwrap()).unwrap().uncentered().with_loss(Loss::Mean);
        let arrangement = Arc::new(Arrangement::new(Points::new(&problem), &Meter::default()));
        Space::new(Arc::new(Data::new(&arrangement, Objective::of(&problem), true)))
    }

    #[test]
    fn no_minimum_is_off_the_walls() {
        let (mut minima, mut discarded) = (0, 0);
        for seed in 0..600 {
            let mut rng = ChaCha8Rng::seed_from_u64(seed);
            let [x, y] = [(); 2].map(|()| [(); 4].map(|()| rng.random_range(-150..150)));
            let space = space(&x, &y, "1/100");
            let faces = Vec::from_iter(sample(&mut rng, space.arrangement().face_count(), 2).into_iter().map(FaceId));
            let support = Support::new(&space, &faces);
            let is_off = support.optimum_within_walls().unwrap().is_none_or(|optimum| support.is_off_walls(&optimum));
            let is_minimum = Fit::on(&space, &faces).unwrap().is_some();
            assert!(!(is_off && is_minimum), "seed {seed}");
            (minima, discarded) = (minima + usize::from(is_minimum), discarded + usize::from(is_off));
        }
        assert!(minima > 3 && discarded > 100, "{minima} {discarded}");
    }

    #[test]
    fn a_tie_off_the_walls_takes_no_algebra() {
        let x = [-46, -11, -9, 5, 23, 35, 61, 86, 88, 89];
        let space = space(&x, &[-70, -20, -27, 8, 122, 101, 28, -62, -66, -40], "1/2000");
        let names =
            "-------+++,-----+++++,--0+++++++,-+++++++++,+++-------,+++++-----,++++++----,+++++++---,++++++++--";
        let faces = Vec::from_iter(names.split(',').map(|name| space.arrangement().face_named(name).unwrap()));
        let before = solves();
        assert!(Support::new(&space, &faces).optimum_within_walls().unwrap().is_none());
        assert_eq!(solves(), before);
    }
}
