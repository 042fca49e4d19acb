//! The convex problem of one support, with its walls forgotten and its unpenalised columns projected out.
//!
//! What is left is nothing at λ = 0, a lasso if each unit has one penalised direction of rational length, and otherwise
//! a group lasso. The first two are solved in integers.

mod vertex;
mod walls;

use std::ops::Range;

use algebra::Poly;
use num_bigint::BigInt;
use num_traits::{Signed, Zero};
use vertex::Vertex;

use super::{
    number::{Number, Root},
    outputs::Columns,
    residual::Residual,
    space::{Shape, Space},
    tableau::Tableau,
};
use crate::{
    Error,
    arrangement::{
        FaceId,
        linear::{Vector, cofactors},
    },
};

pub struct Support<'a> {
    space: &'a Space,
    faces: &'a [FaceId],
    pub shapes: Vec<&'a Shape>,
    blocks: Vec<Columns>,
    /// The first column of each unit, and then the number of columns. The skip's come before all of them.
    starts: Vec<usize>,
    /// It is solved for the unpenalised columns that are independent.
    tableau: Tableau,
}

/// All the weights that give a support's optimal residual and keep every unit live: the residual's own, plus a
/// combination p of `moves` that is orthogonal to each of `equations`, where each unit's size is positive.
pub struct Solutions {
    pub residual: Residual,
    pub moves: Vec<Vec<Number>>,
    pub equations: Vec<Vec<Number>>,
    /// A positive multiple of the size of each unit that could reach zero, as a form in the weights from some column on.
    pub sizes: Vec<(usize, Vec<Number>)>,
}

impl<'a> Support<'a> {
    pub fn new(space: &'a Space, faces: &'a [FaceId]) -> Self {
        let shapes: Vec<&Shape> = faces.iter().map(|&face| space.shape(face)).collect();
        let units = faces.iter().map(|&face| space.columns(face));
        let blocks: Vec<Columns> = [space.outputs.linear(&space.skip)].into_iter().chain(units).collect();
        let ends = blocks.iter().scan(0, |end, block| {
            *end += block.columns.len();
            Some(*end)
        });
        let (starts, mut rows): (Vec<usize>, _) = (ends.collect(), space.outputs.gram(&blocks));
        rows.iter_mut()
            .zip(blocks.iter().flat_map(|block| &block.columns))
            .for_each(|(row, own)| row.push(own.fit.clone()));
        let mut support = Self { space, faces, shapes, blocks, starts, tableau: Tableau::new(rows) };
        for column in support.unpenalised() {
            support.tableau.solve_for(column);
        }
        support
    }

    /// A unit's columns.
    pub fn columns(&self, unit: usize) -> Range<usize> {
        self.starts[unit]..self.starts[unit + 1]
    }

    fn penalised(&self, unit: usize) -> Range<usize> {
        self.starts[unit] + self.shapes[unit].free..self.starts[unit + 1]
    }

    fn unpenalised(&self) -> Vec<usize> {
        let own = (0..self.faces.len()).flat_map(|unit| self.starts[unit]..self.penalised(unit).start);
        (0..self.starts[0]).chain(own).collect()
    }

    /// The solutions, in one or more parts. Where no optimum has every unit live, there is none or each is empty.
    pub fn solutions(&self) -> Result<Vec<Solutions>, Error> {
        let length = |shape: &&Shape| match &shape.norms[..] {
            [norm] => Some(norm.sqrt()).filter(|root| &root.pow(2) == norm),
            _ => None,
        };
        if !self.space.has_decay() {
            Ok(self.rational_solutions(&[]))
        } else if self.shapes.iter().any(|shape| shape.norms.is_empty()) {
            Ok(Vec::new())
        } else if let Some(lengths) = self.shapes.iter().map(length).collect::<Option<Vector>>() {
            Ok(self.rational_solutions(&lengths))
        } else {
            Ok(self.algebraic_solutions()?.into_iter().collect())
        }
    }

    /// With the sign σ_l of each penalised weight chosen, the gradient equations G z = Aᵀy − Λ σ length are linear.
    fn rational_solutions(&self, lengths: &[BigInt]) -> Vec<Solutions> {
        let (mut tableau, lambda) = (self.tableau.clone(), &self.space.lambda);
        let (size, units) = (tableau.size(), 0..lengths.len());
        let columns: Vec<usize> = units.clone().map(|unit| self.penalised(unit).start).collect();
        for (index, row) in tableau.rows.iter_mut().enumerate() {
            row[size] *= lambda.denom();
            let pull = |unit: usize| &lengths[unit] * lambda.numer() * &tableau.denominator;
            row.extend(units.clone().map(|unit| if index == columns[unit] { pull(unit) } else { BigInt::ZERO }));
        }
        for &column in &columns {
            tableau.solve_for(column);
        }
        let unsolved = || (0..size).filter(|&column| !tableau.is_solved[column]);
        let moves: Vec<Vec<Number>> = unsolved().map(|column| numbers(tableau.step_along(column))).collect();
        let with_signs = |signs: u64| {
            let sign = |unit: usize| if signs >> unit & 1 == 1 { -1_i8 } else { 1 };
            let with_pull = |z: BigInt, (l, pull): (usize, &BigInt)| if sign(l) < 0 { z + pull } else { z - pull };
            let entry = |row: &Vector| row[size + 1..].iter().enumerate().fold(row[size].clone(), with_pull);
            let weight = |column: usize| entry(&tableau.rows[column]);
            let is_stuck = |column: usize| moves.iter().all(|step| step[column].is_zero());
            let is_wrong = |l: usize| is_stuck(columns[l]) && !(weight(columns[l]) * sign(l)).is_positive();
            // An unsolved column's entry is its gradient, less what that should be. Most signs fail on the first few.
            if units.clone().any(is_wrong) || unsolved().any(|column| !weight(column).is_zero()) {
                return None;
            }
            let weights: Vector = (0..size).map(weight).collect();
            let total: BigInt = units.clone().map(|l| &weights[columns[l]] * &lengths[l] * sign(l)).sum();
            let residual =
                self.residual(Root::default(), numbers(weights), total.into(), &tableau.denominator * lambda.denom());
            let sizes = units.clone().map(|l| (columns[l], vec![BigInt::from(sign(l)).into()])).collect();
            Some(Solutions { residual, moves: moves.clone(), equations: Vec::new(), sizes })
        };
        (0..1 << lengths.len()).filter_map(with_signs).collect()
    }

    fn residual(&self, root: Root, weights: Vec<Number>, size: Number, denominator: BigInt) -> Residual {
        Residual { root, blocks: self.blocks.clone(), weights, size, denominator, tight: self.faces.to_vec() }
    }

    fn algebraic_solutions(&self) -> Result<Option<Solutions>, Error> {
        let (tableau, units) = (&self.tableau, 0..self.faces.len());
        let Some(vertex) = self.optimum_within_walls()? else { return Ok(None) };
        let dependent = self.unpenalised().into_iter().filter(|&column| !tableau.is_solved[column]);
        let mut moves: Vec<Vec<Number>> = dependent.map(|column| numbers(tableau.step_along(column))).collect();
        let (mut equations, mut sizes) = (Vec::new(), Vec::new());
        if vertex.units.len() < units.len() {
            // With no c to slide, weights that keep every unit live can be scaled until one vanishes, and no other
            // leaves its face. So fewer units give the fit.
            if self.shapes.iter().all(|shape| shape.free == 0) {
                return Ok(None);
            }
            let Some(directions) = self.directions(&vertex)? else { return Ok(None) };
            equations = self.add_resizings(&directions, &mut moves);
            let size = |(unit, direction): (usize, Vec<Number>)| {
                let form = direction.iter().zip(&self.shapes[unit].norms).map(|(entry, norm)| entry * norm);
                (self.penalised(unit).start, form.collect())
            };
            sizes = directions.into_iter().enumerate().map(size).collect();
        }
        let mut weights = self.spread(self.products(&vertex));
        for (row, weight) in weights.iter_mut().enumerate().filter(|&(row, _)| tableau.is_solved[row]) {
            *weight = &*weight + &tableau.rows[row][tableau.size()].clone().into();
        }
        let unknowns = self.products(&vertex).len();
        let total: Number = (0..vertex.units.len()).map(|place| Poly::var(unknowns + place).into()).sum();
        let mut residual =
            self.residual(vertex.root, weights, &total * &tableau.denominator, tableau.denominator.clone());
        residual.tight.extend(vertex.tight);
        Ok(Some(Solutions { residual, moves, equations, sizes }))
    }

    /// The direction in which each unit must point, unless the residual keeps one at zero.
    fn directions(&self, vertex: &Vertex) -> Result<Option<Vec<Vec<Number>>>, Error> {
        let mut directions = Vec::new();
        for unit in 0..self.faces.len() {
            let place = vertex.units.iter().position(|&live| live == unit);
            if let Some((place, optimum)) = place.zip(vertex.root.0.as_ref()) {
                directions.push(optimum.system.q(place).map(|q| Poly::var(q).into()).collect());
                continue;
            }
            let gradient = self.gradient(vertex, unit);
            if self.excess(vertex, unit)?.is_lt() {
                return Ok(None);
            }
            let entries = gradient.iter().zip(cofactors(&self.shapes[unit].norms));
            directions.push(entries.map(|(entry, cofactor)| entry * &cofactor).collect());
        }
        Ok(Some(directions))
    }

    /// Adds a move for each unit, which grows it in its direction. Returns the equations that keep the residual.
    fn add_resizings(&self, directions: &[Vec<Number>], moves: &mut Vec<Vec<Number>>) -> Vec<Vec<Number>> {
        let units = 0..self.faces.len();
        let with_columns = |unit: usize| self.penalised(unit).zip(directions[unit].iter().cloned()).collect();
        let directions: Vec<Vec<(usize, Number)>> = units.clone().map(with_columns).collect();
        let equation = |row: usize| {
            let change = |direction: &Vec<(usize, Number)>| self.times_row(direction, row);
            moves.iter().map(|_| Number::ZERO).chain(directions.iter().map(change)).collect()
        };
        let equations = units.flat_map(|unit| self.penalised(unit)).map(equation).collect();
        moves.extend(directions.into_iter().map(|direction| self.spread(direction)));
        equations
    }

    /// δ times the change in all weights, if some penalised ones change and the unpenalised ones follow.
    fn spread(&self, changes: Vec<(usize, Number)>) -> Vec<Number> {
        let follow = |row| if self.tableau.is_solved[row] { -&self.times_row(&changes, row) } else { Number::ZERO };
        let mut weights: Vec<Number> = (0..self.tableau.size()).map(follow).collect();
        changes.iter().for_each(|(column, change)| weights[*column] = change * &self.tableau.denominator);
        weights
    }

    fn times_row(&self, weights: &[(usize, Number)], row: usize) -> Number {
        weights.iter().map(|(column, weight)| weight * &self.tableau.rows[row][*column]).sum()
    }
}

fn numbers(integers: Vector) -> Vec<Number> {
    integers.into_iter().map(Number::from).collect()
}
