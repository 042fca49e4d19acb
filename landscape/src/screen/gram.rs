//! A support's Gram matrix, built up a face at a time so that neighbouring supports share the work.

use super::{
    face::FaceTable,
    real::{Real, Wide, stored_inner},
    tables::Tables,
};
use crate::faces::{Arrangement, CellId, FaceId};

/// For each place in a support, the moments that the cell there shares with every later cell.
#[derive(Default)]
pub struct Moments(Vec<(Option<CellId>, Vec<Wide>)>);

/// Everything that the screen reads about the support in hand.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub arrangement: &'a Arrangement,
    pub tables: &'a Tables,
    moments: &'a Moments,
    pub support: &'a [FaceId],
}

impl Moments {
    #[inline]
    pub fn context<'a>(
        &'a mut self,
        arrangement: &'a Arrangement,
        tables: &'a Tables,
        support: &'a [FaceId],
    ) -> Context<'a> {
        self.0.resize_with(self.0.len().max(support.len()), Default::default);
        for (&face, (held, moments)) in support[..support.len() - 1].iter().zip(&mut self.0) {
            let cell = arrangement.face(face).cell;
            if held.replace(cell) != Some(cell) {
                tables.shared_moments(arrangement, cell, moments);
            }
        }
        Context { arrangement, tables, moments: self, support }
    }
}

impl<'a> Context<'a> {
    #[inline]
    pub fn face(self, unit: usize) -> &'a FaceTable {
        self.tables.face(self.arrangement, self.support[unit])
    }

    /// Σ x xᵀ over the `+` rows that two units share.
    #[inline]
    pub fn moment(self, a: usize, b: usize) -> &'a [Wide] {
        let [first, second] = [a.min(b), a.max(b)].map(|unit| self.arrangement.face(self.support[unit]).cell.0);
        let size = self.tables.rank * self.tables.rank;
        if a == b { self.face(a).moment() } else { &self.moments.0[a.min(b)].1[(second - first) * size..][..size] }
    }
}

/// H = BᵀB and c = Bᵀy for the faces pushed so far.
#[derive(Default)]
pub struct Gram<R> {
    pub faces: Vec<FaceId>,
    /// The unit of each coordinate.
    pub owners: Vec<usize>,
    /// The first coordinate of each unit, then their number.
    starts: Vec<usize>,
    stride: usize,
    matrix: Vec<R>,
    pub fit: Vec<R>,
    pub weights: Vec<f64>,
    direction: Vec<R>,
    image: Vec<R>,
}

impl<R: Real> Gram<R> {
    pub fn size(&self) -> usize {
        self.owners.len()
    }

    #[inline(always)]
    pub fn coordinates(&self, unit: usize) -> std::ops::Range<usize> {
        self.starts[unit]..self.starts[unit + 1]
    }

    #[inline(always)]
    pub fn row(&self, coordinate: usize) -> &[R] {
        &self.matrix[coordinate * self.stride..][..self.owners.len()]
    }

    /// Keeps the faces that the context's support starts with, and returns their number.
    pub fn keep_shared(&mut self, context: Context) -> usize {
        let stride = context.support.len() * context.tables.rank;
        if stride > self.stride {
            *self = Self { stride, matrix: vec![R::default(); stride * stride], starts: vec![0], ..Self::default() };
        }
        let shared =
            self.faces.iter().zip(&context.support[..context.support.len() - 1]).take_while(|(a, b)| a == b).count();
        let size = self.starts[shared];
        self.faces.truncate(shared);
        self.starts.truncate(shared + 1);
        self.owners.truncate(size);
        self.fit.truncate(size);
        self.weights.truncate(size);
        shared
    }

    /// Adds the support's next face.
    pub fn push(&mut self, context: Context) {
        let (unit, start, rank) = (self.faces.len(), self.size(), context.tables.rank);
        let face = context.face(unit);
        self.faces.push(context.support[unit]);
        self.starts.push(start + face.size);
        for (a, vector) in face.basis().chunks_exact(rank).enumerate() {
            self.owners.push(unit);
            self.fit.push(R::from_wide(face.fit()[a]));
            self.weights.push(face.weights()[a]);
            for b in 0..face.size {
                self.matrix[(start + a) * self.stride + start + b] = R::from_wide(face.gram(a)[b]);
            }
            self.direction.clear();
            self.direction.extend(vector.iter().map(|&entry| R::from_wide(entry)));
            (0..unit).for_each(|other| self.fill_block(context, start + a, other));
        }
    }

    /// The entries of the newest coordinate, whose vector is in `direction`, with those of an earlier unit.
    #[inline]
    fn fill_block(&mut self, context: Context, coordinate: usize, other: usize) {
        let rank = context.tables.rank;
        let moment = context.moment(other, self.faces.len() - 1);
        self.image.clear();
        self.image.extend(moment.chunks_exact(rank).map(|row| stored_inner(row, &self.direction)));
        for (column, vector) in self.coordinates(other).zip(context.face(other).basis().chunks_exact(rank)) {
            let entry = stored_inner(vector, &self.image);
            self.matrix[coordinate * self.stride + column] = entry;
            self.matrix[column * self.stride + coordinate] = entry;
        }
    }
}
