//! A support's Gram matrix, built up a face at a time so that neighbouring supports share the work.

use super::{
    data::Data,
    face::FaceTable,
    moments::SharedMoments,
    precision::{Precision, Stored, stored_inner},
    tables::TablesIn,
};
use crate::{arrangement::FaceId, real::Real};

/// Everything that the screen reads about the support in hand.
#[derive(Clone, Copy)]
pub struct Context<'a, S> {
    pub data: &'a Data<S>,
    pub tables: &'a TablesIn<S>,
    pub moments: &'a SharedMoments<S>,
    pub support: &'a [FaceId],
}

impl<'a, S: Stored> Context<'a, S> {
    /// Brings the moments up to date.
    #[inline]
    pub fn new(tables: &'a TablesIn<S>, moments: &'a mut SharedMoments<S>, support: &'a [FaceId]) -> Self {
        moments.update(&tables.data, support);
        Self { data: &tables.data, tables, moments, support }
    }

    #[inline]
    pub fn face(self, unit: usize) -> &'a FaceTable<S> {
        self.tables.face(self.support[unit])
    }

    /// Σ x xᵀ over the `+` rows that two units share.
    #[inline]
    pub fn moment(self, a: usize, b: usize) -> &'a [S] {
        if a == b { self.face(a).moment() } else { self.moments.of(a.min(b), a.max(b)) }
    }
}

/// H = BᵀB and c = Bᵀy for the faces pushed so far.
#[derive(Default)]
pub struct Gram<R> {
    faces: Vec<FaceId>,
    /// The unit of each coordinate.
    pub owners: Vec<usize>,
    /// The first coordinate of each unit, then their number.
    starts: Vec<usize>,
    stride: usize,
    matrix: Vec<R>,
    pub fit: Vec<R>,
    /// √μ Bᵀ1.
    pub means: Vec<R>,
    pub weights: Vec<f64>,
    direction: Vec<R>,
    image: Vec<R>,
}

impl<R: Real> Gram<R> {
    /// The problem with H by rows and c as given, where each coordinate belongs to the unit in `owners`.
    pub fn of(owners: Vec<usize>, matrix: Vec<R>, fit: Vec<R>) -> Self {
        let (size, units) = (owners.len(), owners.last().map_or(0, |last| last + 1));
        Self {
            starts: (0..=units).map(|unit| owners.partition_point(|&owner| owner < unit)).collect(),
            weights: matrix.iter().step_by(size + 1).map(|square| square.rounded().sqrt()).collect(),
            stride: size,
            owners,
            matrix,
            fit,
            ..Self::default()
        }
    }

    pub fn units(&self) -> usize {
        self.starts.len() - 1
    }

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
}

impl<R: Precision> Gram<R> {
    /// Keeps the faces that both the last support and the context's start with, and returns their number. The last
    /// face of either is never kept, since the screen has a ball for the proper prefixes alone.
    pub fn keep_shared(&mut self, context: Context<R::Stored>) -> usize {
        let stride = context.support.len() * context.data.rank;
        if stride > self.stride {
            *self = Self { stride, matrix: vec![R::default(); stride * stride], starts: vec![0], ..Self::default() };
        }
        let most = self.faces.len().min(context.support.len()).saturating_sub(1);
        let shared = self.faces[..most].iter().zip(context.support).take_while(|(a, b)| a == b).count();
        let size = self.starts[shared];
        self.faces.truncate(shared);
        self.starts.truncate(shared + 1);
        self.owners.truncate(size);
        self.fit.truncate(size);
        self.means.truncate(size);
        self.weights.truncate(size);
        shared
    }

    /// Adds the support's next face.
    pub fn push(&mut self, context: Context<R::Stored>) {
        let (unit, start, rank) = (self.faces.len(), self.size(), context.data.rank);
        let face = context.face(unit);
        self.faces.push(context.support[unit]);
        self.starts.push(start + face.size);
        for (a, vector) in face.basis().chunks_exact(rank).enumerate() {
            self.owners.push(unit);
            self.fit.push(R::of_stored(face.fit()[a]));
            self.means.push(R::of_stored(face.means()[a]));
            self.weights.push(face.weights()[a]);
            for b in 0..face.size {
                self.matrix[(start + a) * self.stride + start + b] = R::of_stored(face.gram(a)[b]);
            }
            self.direction.clear();
            self.direction.extend(vector.iter().map(|&entry| R::of_stored(entry)));
            (0..unit).for_each(|other| self.fill_block(context, start + a, other));
        }
    }

    /// The entries of the newest coordinate, whose vector is in `direction`, with those of an earlier unit.
    #[inline]
    fn fill_block(&mut self, context: Context<R::Stored>, coordinate: usize, other: usize) {
        let rank = context.data.rank;
        let moment = context.moment(other, self.faces.len() - 1);
        self.image.clear();
        self.image.extend(moment.chunks_exact(rank).map(|row| stored_inner(row, &self.direction)));
        for (column, vector) in self.coordinates(other).zip(context.face(other).basis().chunks_exact(rank)) {
            let entry = stored_inner(vector, &self.image) - self.means[coordinate] * self.means[column];
            self.matrix[coordinate * self.stride + column] = entry;
            self.matrix[column * self.stride + coordinate] = entry;
        }
    }
}
