//! The exact rank of unit outputs.

use algebra::{Ball, Poly, RealPoint};

use super::{Optimum, System, quantity::Gradient};
use crate::{Error, arrangement::FaceId};

impl Optimum {
    /// The rank of the outputs of units on `faces` that point along their gradients at this residual.
    ///
    /// With A all their columns, the outputs A_l q_l have the rank of their products with A, whose number does not
    /// grow with the rows. Elimination on balls proves independence. Where it finds no pivot, minors decide exactly.
    pub fn rank(&self, faces: &[FaceId]) -> Result<usize, Error> {
        let (point, all) = (self.algebraic()?, System::new(&self.system.data, faces));
        let products = |(unit, &face): (usize, &FaceId)| {
            let weights = self.direction(face);
            let terms = |slopes: &[_]| -> Poly {
                slopes
                    .iter()
                    .zip(&weights)
                    .map(|(slope, weight)| Poly::from(num_bigint::BigInt::clone(slope)) * weight)
                    .sum()
            };
            all.gradients.iter().map(|column| terms(&column.slopes[all.q(unit)])).collect()
        };
        let outputs: Vec<Vec<Poly>> = all.faces.iter().enumerate().map(products).collect();
        let rank = (6..64).find_map(|log| rank_at(point, &outputs, 1 << log));
        Ok(rank.expect("enclosures of a non-zero minor leave zero at last"))
    }

    /// A non-zero multiple of the q of a unit on a face.
    fn direction(&self, face: FaceId) -> Vec<Poly> {
        if self.system.data.arrangement.geometry(face).basis.len() == 1 {
            vec![Poly::from(1)]
        } else if let Some(unit) = self.system.faces.iter().position(|&own| own == face) {
            self.system.q(unit).map(Poly::var).collect()
        } else {
            let gradient = Gradient::new(&self.system, face);
            let entries = gradient.forms.iter().zip(gradient.cofactors());
            entries.map(|(form, cofactor)| self.system.polynomial(form) * Poly::from(cofactor)).collect()
        }
    }
}

/// `None` if this precision does not suffice.
fn rank_at(point: &RealPoint, outputs: &[Vec<Poly>], bits: u64) -> Option<usize> {
    let (mut rows, mut kept, mut reduced) = (Vec::<usize>::new(), Vec::new(), Vec::<Vec<Ball>>::new());
    for output in outputs {
        let mut rest: Vec<Ball> = output.iter().map(|entry| point.enclose(entry, bits)).collect();
        for (&row, pivot) in rows.iter().zip(&reduced) {
            let factor = rest[row].over(&pivot[row], bits)?;
            rest.iter_mut().zip(pivot).for_each(|(entry, above)| *entry = &*entry - &(&factor * above));
        }
        let mut others = (0..rest.len()).filter(|row| !rows.contains(row));
        let best = others.clone().filter(|&row| rest[row].sign().is_some_and(|s| s.is_ne()));
        if let Some(row) = best.max_by_key(|&row| rest[row].accuracy()) {
            rows.push(row);
            kept.push(output);
            reduced.push(rest);
        } else if others.any(|row| {
            let line = |&i: &usize| kept.iter().chain([&output]).map(|column| column[i].clone()).collect();
            point.sign(&Poly::determinant(&rows.iter().chain([&row]).map(line).collect::<Vec<_>>())).is_ne()
        }) {
            return None;
        }
    }
    Some(rows.len())
}
