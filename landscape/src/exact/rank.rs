//! The exact rank of unit outputs.

use algebra::{Ball, Poly};

use super::Optimum;
use crate::{Landscape, faces::FaceId};

impl Optimum {
    /// The rank of the outputs of units on `faces` that point along their gradients at this residual.
    ///
    /// Elimination on balls proves independence. Where it finds no pivot, minors decide exactly.
    pub fn rank(&self, landscape: &Landscape, faces: &[FaceId]) -> usize {
        let outputs: Vec<Vec<Poly>> = faces.iter().map(|&face| self.output(landscape, face)).collect();
        (6..64)
            .find_map(|log| self.rank_at(&outputs, 1 << log))
            .expect("enclosures of a non-zero minor leave zero at last")
    }

    /// A non-zero multiple of a unit's output.
    fn output(&self, landscape: &Landscape, face: FaceId) -> Vec<Poly> {
        let columns: Vec<_> = landscape.columns(face).collect();
        let weights: Vec<Poly> = if columns.len() == 1 {
            vec![Poly::from(1)]
        } else if let Some(unit) = self.system.faces.iter().position(|&own| own == face) {
            self.system.q(unit).map(Poly::var).collect()
        } else {
            let gradient = self.gradient(landscape, face);
            gradient
                .forms
                .iter()
                .zip(gradient.cofactors())
                .map(|(form, c)| self.system.polynomial(form) * Poly::from(c))
                .collect()
        };
        let entry =
            |row: usize| columns.iter().zip(&weights).map(|(column, w)| Poly::from(column[row].clone()) * w).sum();
        (0..landscape.arrangement.rows()).map(entry).collect()
    }

    /// `None` if this precision does not suffice.
    fn rank_at(&self, outputs: &[Vec<Poly>], bits: u64) -> Option<usize> {
        let (mut rows, mut kept, mut reduced) = (Vec::<usize>::new(), Vec::new(), Vec::<Vec<Ball>>::new());
        for output in outputs {
            let mut rest: Vec<Ball> = output.iter().map(|entry| self.point.enclose(entry, bits)).collect();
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
                self.point.sign(&Poly::determinant(&rows.iter().chain([&row]).map(line).collect::<Vec<_>>())).is_ne()
            }) {
                return None;
            }
        }
        Some(rows.len())
    }
}
