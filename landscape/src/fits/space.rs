//! The directions in which a unit on each face can point, and which of them are penalised.
//!
//! The skip, a c that slides, and every direction at λ = 0 are alike: each is an **unpenalised column**.

use std::sync::{Arc, OnceLock};

use algebra::content;
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::Zero;

use super::{
    outputs::{Columns, Outputs},
    tableau::Tableau,
};
use crate::{
    arrangement::{
        Arrangement, FaceId, Points, Rows,
        linear::{Vector, combination, dot, extend_orthogonal},
    },
    problem::Objective,
    proof::Data,
};

/// One problem's weight space. A unit's weights u are kept as z = s η u / q, so that κη r = κη y − Σ output(z).
pub struct Space {
    pub outputs: Outputs,
    /// Λ = ν κ²η q λ. A live unit's output of e times the residual is Λ e·z / ‖z‖.
    pub lambda: BigRational,
    /// Directions of the skip, whose outputs are independent.
    pub skip: Vec<Vector>,
    /// Whether the skip and the bias make every linear output, so that a face and its mirror give one fit.
    pub has_mirrors: bool,
    /// Where c is not penalised: an orthogonal basis of the differences of the rows.
    slopes: Option<Vec<Vector>>,
    shapes: Vec<OnceLock<Box<Shape>>>,
}

/// A face's span, less the directions that have no output on any face.
pub struct Shape {
    /// Its basis: first the `free` unpenalised vectors, and then those that are orthogonal in the penalty.
    pub basis: Vec<Vector>,
    pub free: usize,
    /// The squared penalty of each of the latter.
    pub norms: Vector,
    /// For each wall, the heights of the basis on its row, signed so that the face is on the positive side.
    pub walls: Vec<Vector>,
    pub edges: Vec<Exit>,
}

/// An edge, along which the penalty is flat.
pub struct Exit {
    pub direction: Vector,
    /// The `0` rows that it turns positive.
    pub plus: Rows,
}

impl Space {
    pub fn new(data: Arc<Data>) -> Self {
        let (points, objective) = (&data.arrangement.points, &data.objective);
        let has_free_c = points.has_ones && (objective.has_free_c || objective.lambda.is_zero());
        let outputs = Outputs::new(data.clone());
        Self {
            lambda: &data.lambda * objective.leak.denom(),
            skip: if objective.has_skip { skip_directions(&outputs) } else { Vec::new() },
            has_mirrors: objective.has_mirrors(points.has_ones),
            slopes: has_free_c.then(|| slopes(points, &points.rows[0])),
            shapes: (0..data.arrangement.face_count()).map(|_| OnceLock::new()).collect(),
            outputs,
        }
    }

    pub fn data(&self) -> &Data {
        &self.outputs.data
    }

    pub fn arrangement(&self) -> &Arrangement {
        &self.data().arrangement
    }

    pub fn objective(&self) -> &Objective {
        &self.data().objective
    }

    /// Whether λ > 0.
    pub fn has_decay(&self) -> bool {
        !self.lambda.is_zero()
    }

    /// How many of a vector's entries count in the size of a unit: all but a free c.
    pub fn penalised_entries(&self) -> usize {
        self.arrangement().points.rows[0].len() - usize::from(self.has_decay() && self.objective().has_free_c)
    }

    /// The outputs of a face's basis.
    pub fn columns(&self, face: FaceId) -> Columns {
        self.outputs.on(self.arrangement().plus(face).clone(), &self.shape(face).basis)
    }

    pub fn shape(&self, face: FaceId) -> &Shape {
        self.shapes[face.0].get_or_init(|| Box::new(self.make_shape(face)))
    }

    fn make_shape(&self, face: FaceId) -> Shape {
        let (arrangement, points) = (self.arrangement(), &self.arrangement().points);
        let (zero, walls) = (arrangement.zero(face), &arrangement.face(face).walls);
        let anchor = &points.rows[zero.iter().next().unwrap_or(walls[0])];
        let mut spanning = match &self.slopes {
            Some(slopes) => slopes.iter().map(|slope| with_kink_at(slope, anchor)).collect(),
            None => points.basis.clone(),
        };
        zero.iter().for_each(|row| cut(&mut spanning, &points.rows[row]));

        let (entries, mut penalised) = (self.penalised_entries(), Vec::new());
        let mut basis = Vec::from_iter((self.slopes.is_some() && zero.is_empty()).then(|| c_axis(anchor.len())));
        for vector in spanning {
            match self.has_decay() {
                true => penalised.push(orthogonal_part(vector, &penalised, entries)),
                false => basis.push(vector),
            }
        }
        let exit = |edge: crate::arrangement::Edge| Exit {
            direction: orthogonal_part(edge.direction, &penalised, entries),
            plus: edge.plus,
        };
        let (free, edges) = (basis.len(), points.edges(&zero).into_iter().map(exit).collect());
        let norms = penalised.iter().map(|vector| dot(&vector[..entries], vector)).collect();
        basis.extend(penalised);
        let wall = |&row: &usize| {
            let sign = if arrangement.plus(face).contains(row) { 1 } else { -1 };
            basis.iter().map(|vector| dot(&points.rows[row], vector) * sign).collect()
        };
        Shape { walls: walls.iter().map(wall).collect(), basis, free, norms, edges }
    }

    /// Whether two units may share the face. At λ = 0 they can, with opposite signs, and so reach all of its span. If
    /// they did on a face with an edge, they would give the same fit on a cell beside it.
    pub fn may_be_shared(&self, face: FaceId) -> bool {
        !self.has_decay() && self.shape(face).edges.is_empty()
    }

    /// The live face of the opposite weights, where that gives the same fits.
    pub fn mirror(&self, face: FaceId) -> Option<FaceId> {
        self.has_mirrors.then(|| self.opposite(face))?
    }

    /// The face of the opposite weights, if it is live.
    pub fn opposite(&self, face: FaceId) -> Option<FaceId> {
        let flipped = |sign: char| match sign {
            '+' => '-',
            '-' => '+',
            _ => sign,
        };
        let name: String = self.arrangement().face_name(face).chars().map(flipped).collect();
        self.arrangement().face_named(&name).ok()
    }
}

/// An orthogonal basis, with c = 0, of the features less those of `origin`.
fn slopes(points: &Points, origin: &[BigInt]) -> Vec<Vector> {
    let (features, mut basis) = (origin.len() - 1, Vec::new());
    for row in points.representatives() {
        let difference = (0..features).map(|j| &points.rows[row][j] - &origin[j]).chain([BigInt::ZERO]).collect();
        extend_orthogonal(&mut basis, [&difference], features.min(points.rank()));
    }
    if basis.len() == features {
        basis = (0..features).map(|i| (0..=features).map(|j| u8::from(i == j).into()).collect()).collect();
    }
    basis
}

fn skip_directions(outputs: &Outputs) -> Vec<Vector> {
    let (points, objective) = (&outputs.data.arrangement.points, &outputs.data.objective);
    let origin =
        if objective.has_free_bias() { points.rows[0].clone() } else { vec![BigInt::ZERO; points.rows[0].len()] };
    let directions = slopes(points, &origin);
    let mut tableau = Tableau::new(outputs.gram(&[outputs.linear(&directions)]));
    let independent = directions.into_iter().enumerate().filter(|&(column, _)| tableau.solve_for(column));
    independent.map(|(_, direction)| direction).collect()
}

fn c_axis(size: usize) -> Vector {
    (1..=size).map(|j| u8::from(j == size).into()).collect()
}

/// The direction with this slope whose height on `row` is zero.
fn with_kink_at(slope: &[BigInt], row: &[BigInt]) -> Vector {
    combination(&row[row.len() - 1], slope, &dot(slope, row), &c_axis(row.len()))
}

/// Leaves a basis of the vectors whose height on `row` is zero.
fn cut(basis: &mut Vec<Vector>, row: &[BigInt]) {
    if let Some(index) = basis.iter().position(|vector| !dot(vector, row).is_zero()) {
        let pivot = basis.remove(index);
        let height = dot(&pivot, row);
        basis.iter_mut().for_each(|vector| *vector = combination(&height, vector, &dot(vector, row), &pivot));
    }
}

/// A positive multiple of what is left of a vector once its first `entries` are orthogonal to those of `basis`.
fn orthogonal_part(vector: Vector, basis: &[Vector], entries: usize) -> Vector {
    basis.iter().fold(vector, |rest, axis| {
        let (square, share) = (dot(&axis[..entries], axis), dot(&axis[..entries], &rest));
        let rest: Vector = rest.iter().zip(axis).map(|(entry, along)| entry * &square - along * &share).collect();
        let common = content(&rest);
        rest.into_iter().map(|entry| entry / &common).collect()
    })
}
