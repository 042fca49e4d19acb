//! A support's optimal residual, and what it says of any other output.

use std::cmp::Ordering;

use algebra::Ball;
use num_bigint::BigInt;
use num_rational::BigRational;

use super::{
    number::{Number, Root},
    outputs::Columns,
    space::Space,
};
use crate::{
    Error,
    arrangement::{FaceId, linear::cofactors},
};

/// κη r = κη y − Σ z_j column_j, with z = `weights` / `denominator`.
#[derive(Clone)]
pub struct Residual {
    pub root: Root,
    /// The skip's columns, and then each unit's.
    pub blocks: Vec<Columns>,
    pub weights: Vec<Number>,
    /// Σ ‖z_l‖, over the same denominator.
    pub size: Number,
    /// It is positive.
    pub denominator: BigInt,
    /// Faces on which it is known to be admissible, with ‖Bᵀr‖ = λ.
    pub tight: Vec<FaceId>,
}

/// Σ g_j² / norm_j − λ², times a positive number, for the gradient g of one unit in an orthogonal basis.
pub struct Excess<'a> {
    gradient: &'a [Number],
    factors: Vec<BigInt>,
    bound: BigInt,
}

impl<'a> Excess<'a> {
    pub fn new(gradient: &'a [Number], norms: &[BigInt], lambda: &BigRational) -> Self {
        let factors = cofactors(norms).into_iter().map(|cofactor| cofactor * lambda.denom().pow(2)).collect();
        Self { gradient, factors, bound: norms.iter().product::<BigInt>() * lambda.numer().pow(2) }
    }

    /// Its sign, unless it is a tie.
    pub fn sure_sign(&self, root: &Root) -> Option<Ordering> {
        Root::sure_sign_of(|bits| self.enclose(root, bits))
    }

    /// Whether it is surely below 2^−`nearness` times λ².
    pub fn is_within(&self, root: &Root, nearness: i64) -> bool {
        let allowed = Ball::from(self.bound.clone()).scaled(-nearness);
        Root::sure_sign_of(|bits| &self.enclose(root, bits) - &allowed) == Some(Ordering::Less)
    }

    fn enclose(&self, root: &Root, bits: u64) -> Ball {
        let entries = self.gradient.iter().map(|entry| root.enclose(entry, bits));
        let squares = entries.zip(&self.factors).map(|(entry, factor)| &(&entry * &entry) * factor);
        squares.chain([Ball::from(-&self.bound)]).sum()
    }

    pub fn sign(&self, root: &Root) -> Result<Ordering, Error> {
        let exactly = || {
            let squares: Vec<Number> = self.gradient.iter().map(|entry| entry * entry).collect();
            root.sign(&(Number::combine(&squares, &self.factors) - &self.bound.clone().into()))
        };
        self.sure_sign(root).map_or_else(exactly, Ok)
    }
}

impl Residual {
    /// `denominator` times its product with each of some columns.
    pub fn products(&self, space: &Space, columns: &Columns) -> Vec<Number> {
        let rows = space.outputs.products_with_all(columns, &self.blocks).into_iter().zip(&columns.columns);
        rows.map(|(row, own)| Number::from(&own.fit * &self.denominator) - &Number::combine(&self.weights, &row))
            .collect()
    }

    /// Λ, on the scale of [`products`](Self::products).
    pub fn lambda(&self, space: &Space) -> BigRational {
        BigRational::new_raw(space.lambda.numer() * &self.denominator, space.lambda.denom().clone())
    }

    /// Whether it is feasible in the dual problem of these faces: orthogonal to their unpenalised columns, with
    /// ‖Bᵀr‖ ≤ λ on the others. Ties are judged only if nothing else decides.
    pub fn is_admissible_on(&self, space: &Space, faces: impl Iterator<Item = FaceId>) -> Result<bool, Error> {
        let (lambda, mut tied) = (self.lambda(space), Vec::new());
        for face in faces.filter(|face| !self.tight.contains(face)) {
            let (shape, gradient) = (space.shape(face), self.products(space, &space.columns(face)));
            let (free, penalised) = gradient.split_at(shape.free);
            let excess = Excess::new(penalised, &shape.norms, &lambda).sure_sign(&self.root);
            let passes = free.iter().map(|product| self.root.sure_sign(product).map(Ordering::is_eq));
            let passes: Vec<Option<bool>> = passes.chain([excess.map(Ordering::is_le)]).collect();
            if passes.contains(&Some(false)) {
                return Ok(false);
            } else if passes.contains(&None) {
                tied.push((shape, gradient));
            }
        }
        for (shape, gradient) in tied {
            let (free, penalised) = gradient.split_at(shape.free);
            for product in free {
                if self.root.sign(product)?.is_ne() {
                    return Ok(false);
                }
            }
            if Excess::new(penalised, &shape.norms, &lambda).sign(&self.root)?.is_gt() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The loss, as a numerator and a positive denominator. At an optimum it is yᵀr + λ Σ ‖u_l‖.
    pub fn loss(&self, space: &Space) -> (Number, BigInt) {
        let (data, lambda) = (space.data(), &space.lambda);
        let fits = self.blocks.iter().flat_map(|block| &block.columns).map(|column| &column.fit);
        let with_y = Number::from(data.y_square_in_m() * &self.denominator) - &Number::combine(&self.weights, fits);
        let scaled = &with_y * lambda.denom() + &(&self.size * lambda.numer());
        let weight = &space.objective().weight;
        (&scaled * weight.numer(), &self.denominator * lambda.denom() * data.loss_scale() * weight.denom())
    }
}
