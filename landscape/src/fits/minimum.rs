//! Whether a support holds a local minimum: a sign for each unit that passes its edge tests, and weights that give the
//! optimal residual from strictly inside the faces.

use std::cmp::Ordering::{self, Greater, Less};

use super::{
    interior::{Inequality, Interior, interior},
    number::{Number, Root},
    residual::Residual,
    space::Space,
    support::{Solutions, Support},
};
use crate::{Error, arrangement::FaceId, proof::Sign};

/// A local minimum with one live unit on each of its faces.
pub struct Fit {
    pub faces: Vec<FaceId>,
    pub signs: Vec<Sign>,
    pub residual: Residual,
    /// Its own weights, in the residual's columns, over a positive denominator.
    pub weights: Vec<Number>,
    pub denominator: Number,
    /// In how many ways they can move with no change to the fit.
    pub freedom: usize,
}

/// What one unit's sign s must satisfy.
struct Conditions {
    /// s times each is at most zero.
    slopes: Vec<Number>,
    /// s times each is positive: the walls that no move reaches, and then the others.
    heights: Vec<Number>,
    moving: Vec<Inequality>,
}

impl Conditions {
    /// Whether the sign passes the slopes and the heights, as far as `judge` decides theirs.
    fn allow(&self, sign: Sign, judge: impl Fn(&Number) -> Result<Option<Ordering>, Error>) -> Result<bool, Error> {
        for height in &self.heights {
            if judge(height)?.is_some_and(|own| own != sign) {
                return Ok(false);
            }
        }
        for slope in &self.slopes {
            if judge(slope)? == Some(sign) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

impl Fit {
    /// The first local minimum on some faces, in the order of its signs. Equal faces must be neighbours.
    ///
    /// It may miss one whose fit also has a minimum with fewer units.
    pub fn on(space: &Space, faces: &[FaceId]) -> Result<Option<Self>, Error> {
        let support = Support::new(space, faces);
        for solutions in support.solutions()? {
            let Some(conditions) = conditions(space, faces, &support, &solutions) else { continue };
            let Some(allowed) = allowed_signs(faces, &conditions, &solutions.residual.root)? else { continue };
            for signs in choices(&allowed) {
                if let Some(point) = point_inside(&solutions, &conditions, &signs)? {
                    return Ok(Some(Self::at(faces, signs, solutions, point)));
                }
            }
        }
        Ok(None)
    }

    fn at(faces: &[FaceId], signs: Vec<Sign>, Solutions { residual, moves, .. }: Solutions, point: Interior) -> Self {
        let weight = |(column, own): (usize, &Number)| {
            let steps = moves.iter().zip(&point.numerators).map(|(step, length)| &step[column] * length);
            steps.chain([own * &point.denominator]).sum()
        };
        let weights = residual.weights.iter().enumerate().map(weight).collect();
        let denominator = &point.denominator * &residual.denominator;
        Self { faces: faces.to_vec(), signs, residual, weights, denominator, freedom: point.dimension }
    }

    /// Whether both have one residual. Each is the point nearest to y of its own admissible set, so they are the same
    /// just if each lies in the other's.
    pub fn is_same_as(&self, other: &Self, space: &Space) -> Result<bool, Error> {
        let admits = |own: &Self, other: &Self| own.residual.is_admissible_on(space, other.faces.iter().copied());
        Ok(admits(self, other)? && admits(other, self)?)
    }
}

/// Each unit's conditions, unless it is clear with no algebra that some unit has no sign.
fn conditions(space: &Space, faces: &[FaceId], support: &Support, solutions: &Solutions) -> Option<Vec<Conditions>> {
    let Solutions { residual, moves, .. } = solutions;
    let has_a_sign = |conditions: &Conditions| {
        [Less, Greater].into_iter().any(|s| conditions.allow(s, |value| Ok(residual.root.sure_sign(value))) == Ok(true))
    };
    let walls = |unit: usize| {
        let height = |weights: &[Number], wall| Number::combine(&weights[support.columns(unit)], wall);
        let walls = support.shapes[unit].walls.iter().map(|wall| Inequality {
            slopes: moves.iter().map(|step| height(step, wall)).collect(),
            constant: height(&residual.weights, wall),
        });
        let (fixed, moving): (Vec<_>, _) = walls.partition(|wall| wall.slopes.iter().all(Number::is_zero));
        let heights = fixed.into_iter().map(|wall| wall.constant).collect();
        Some(Conditions { slopes: Vec::new(), heights, moving }).filter(has_a_sign)
    };
    let with_edges = |(mut conditions, &face): (Conditions, &FaceId)| {
        for edge in &space.shape(face).edges {
            let rows = space.arrangement().plus(face).union(&edge.plus);
            let output = space.outputs.on(rows, std::slice::from_ref(&edge.direction));
            conditions.slopes.extend(residual.products(space, &output));
        }
        Some(conditions).filter(has_a_sign)
    };
    (0..faces.len()).map(walls).collect::<Option<Vec<_>>>()?.into_iter().zip(faces).map(with_edges).collect()
}

/// The signs that each unit's fixed conditions allow, if each has one. Two units on one face have opposite signs.
fn allowed_signs(faces: &[FaceId], conditions: &[Conditions], root: &Root) -> Result<Option<Vec<Vec<Sign>>>, Error> {
    let mut allowed = Vec::new();
    for (unit, own) in conditions.iter().enumerate() {
        let tried: &[Sign] = match () {
            () if faces.get(unit + 1) == Some(&faces[unit]) => &[Greater],
            () if unit > 0 && faces[unit - 1] == faces[unit] => &[Less],
            () => &[Greater, Less],
        };
        let mut signs = Vec::new();
        for &sign in tried {
            let is_plausible = own.allow(sign, |value| Ok(root.sure_sign(value)))?;
            if is_plausible && own.allow(sign, |value| root.sign(value).map(Some))? {
                signs.push(sign);
            }
        }
        if signs.is_empty() {
            return Ok(None);
        }
        allowed.push(signs);
    }
    Ok(Some(allowed))
}

/// Every way to take one sign from each list, in lexicographic order.
fn choices(allowed: &[Vec<Sign>]) -> Vec<Vec<Sign>> {
    allowed.iter().fold(vec![Vec::new()], |starts, signs| {
        starts.iter().flat_map(|start| signs.iter().map(move |&sign| [&start[..], &[sign]].concat())).collect()
    })
}

/// How far to go along each move, to be strictly inside the faces with these signs.
fn point_inside(solutions: &Solutions, conditions: &[Conditions], signs: &[Sign]) -> Result<Option<Interior>, Error> {
    let Solutions { residual, moves, equations, sizes } = solutions;
    let walls = conditions.iter().zip(signs).flat_map(|(own, &sign)| {
        own.moving.iter().map(move |wall| Inequality {
            slopes: wall.slopes.iter().map(|slope| slope.signed(sign)).collect(),
            constant: wall.constant.signed(sign),
        })
    });
    let sizes = sizes.iter().map(|(start, form)| {
        let size =
            |weights: &Vec<Number>| weights[*start..].iter().zip(form).map(|(weight, factor)| weight * factor).sum();
        Inequality { slopes: moves.iter().map(size).collect(), constant: size(&residual.weights) }
    });
    let can_move = |inequality: &Inequality| !inequality.slopes.iter().all(Number::is_zero);
    // A size that no move changes is positive already, unless the moves are resizings, which change every size.
    let inequalities: Vec<Inequality> = walls.chain(sizes.filter(can_move)).collect();
    interior(&residual.root, moves.len(), equations, &inequalities)
}
