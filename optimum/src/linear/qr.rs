//! A thin QR factorisation whose columns come and go.

use super::{add, dot, norm};

/// A column depends on the others if no more than this share of it lies outside their span.
const DEPENDENT: f64 = 1e-13;

#[derive(Clone, Default)]
pub struct Qr {
    height: usize,
    width: usize,
    /// The columns of Q, one after another.
    q: Vec<f64>,
    /// The columns of R, each `stride` after the last.
    r: Vec<f64>,
    stride: usize,
}

/// A column, as Q `along` + `rest`.
#[derive(Clone, Default)]
pub struct Split {
    pub along: Vec<f64>,
    pub rest: Vec<f64>,
    length: f64,
}

impl Split {
    pub fn is_dependent(&self) -> bool {
        let is_independent = norm(&self.rest) > DEPENDENT * self.length;
        !is_independent
    }
}

impl Qr {
    /// Removes all columns, and sets the length of those to come.
    pub fn reset(&mut self, height: usize) {
        (self.height, self.width) = (height, 0);
        self.q.clear();
    }

    pub fn column_of_q(&self, index: usize) -> &[f64] {
        &self.q[index * self.height..][..self.height]
    }

    fn column_of_r(&self, index: usize) -> &[f64] {
        &self.r[index * self.stride..][..=index]
    }

    /// Gram–Schmidt, with a second pass if the first cancelled much.
    pub fn split(&self, column: &[f64], split: &mut Split) {
        split.length = norm(column);
        column.clone_into(&mut split.rest);
        split.along.clear();
        split.along.resize(self.width, 0.0);
        for _ in 0..2 {
            for (along, q) in split.along.iter_mut().zip(self.q.chunks_exact(self.height)) {
                let share = dot(q, &split.rest);
                add(&mut split.rest, -share, q);
                *along += share;
            }
            if norm(&split.rest) > 0.5 * split.length {
                break;
            }
        }
    }

    /// Appends a column that is not dependent.
    pub fn push(&mut self, split: &Split) {
        if self.width == self.stride {
            self.widen();
        }
        let (length, column) = (norm(&split.rest), &mut self.r[self.width * self.stride..]);
        column[..self.width].copy_from_slice(&split.along);
        column[self.width] = length;
        self.q.extend(split.rest.iter().map(|entry| entry / length));
        self.width += 1;
    }

    fn widen(&mut self) {
        let stride = self.stride + self.stride / 2 + 8;
        let mut r = vec![0.0; stride * stride];
        (0..self.width).for_each(|index| r[index * stride..][..=index].copy_from_slice(self.column_of_r(index)));
        (self.r, self.stride) = (r, stride);
    }

    /// Removes a column by Givens rotations. A `split` stays that of its own column.
    pub fn remove(&mut self, index: usize, mut split: Option<&mut Split>) {
        let (height, stride) = (self.height, self.stride);
        self.r.copy_within((index + 1) * stride..self.width * stride, index * stride);
        self.width -= 1;
        for row in index..self.width {
            let pair = &self.r[row * stride + row..][..2];
            let length = norm(pair);
            let (cos, sin) = (pair[0] / length, pair[1] / length);
            let turned = |a: f64, b: f64| (cos * a + sin * b, cos * b - sin * a);
            let columns = self.r.chunks_exact_mut(stride).take(self.width).skip(row);
            for column in columns.chain(split.as_mut().map(|split| split.along.as_mut_slice())) {
                (column[row], column[row + 1]) = turned(column[row], column[row + 1]);
            }
            let (own, next) = self.q[row * height..].split_at_mut(height);
            own.iter_mut().zip(next).for_each(|(a, b)| (*a, *b) = turned(*a, *b));
        }
        if let Some(Split { along, rest, .. }) = split {
            add(rest, along.pop().unwrap_or(0.0), self.column_of_q(self.width));
        }
        self.q.truncate(self.width * height);
    }

    /// Replaces a vector by R⁻¹ times it.
    pub fn solve(&self, vector: &mut [f64]) {
        for index in (0..self.width).rev() {
            let column = self.column_of_r(index);
            vector[index] /= column[index];
            let factor = -vector[index];
            add(&mut vector[..index], factor, column);
        }
    }

    /// Replaces a vector by R⁻ᵀ times it.
    pub fn solve_transposed(&self, vector: &mut [f64]) {
        for index in 0..self.width {
            let column = self.column_of_r(index);
            vector[index] = (vector[index] - dot(&vector[..index], column)) / column[index];
        }
    }
}
