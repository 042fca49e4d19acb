//! Stationary points, and the way to and from the exact form that is stored.

use algebra::{Rur, UniPoly};

use super::{Optimum, Sign, System};
use crate::{Error, ExactPoint, ExactUnit, Landscape, faces::FaceId};

/// An optimum whose units lie in their faces.
pub struct Stationary {
    pub optimum: Optimum,
    pub signs: Vec<Sign>,
}

impl Stationary {
    pub fn new(landscape: &Landscape, optimum: Optimum) -> Option<Self> {
        Some(Self { signs: optimum.signs(landscape)?, optimum })
    }

    pub fn faces(&self) -> &[FaceId] {
        &self.optimum.system.faces
    }

    pub fn to_exact(&self, landscape: &Landscape) -> ExactPoint {
        self.with_interval(landscape, self.optimum.point.interval().into())
    }

    fn with_interval(&self, landscape: &Landscape, interval: Vec<num_rational::BigRational>) -> ExactPoint {
        let (system, rur) = (&self.optimum.system, self.optimum.point.rur());
        let numerator = |variable: usize| rur.numerators()[variable].coefficients().to_vec();
        let unit = |(unit, &face): (usize, &FaceId)| ExactUnit {
            face: landscape.arrangement.face_name(face),
            sign: self.signs[unit] as i8,
            basis: landscape.arrangement.geometry(face).basis.clone(),
            t: numerator(system.t(unit)),
            q: system.q(unit).map(numerator).collect(),
        };
        let mut units: Vec<ExactUnit> = system.faces.iter().enumerate().map(unit).collect();
        units.sort_unstable_by(|a, b| a.face.cmp(&b.face));
        ExactPoint { polynomial: rur.polynomial().coefficients().to_vec(), interval, scale: rur.scale().clone(), units }
    }

    /// Proves, with no Gröbner basis, that `exact` is a stationary point with independent outputs.
    pub fn from_exact(landscape: &Landscape, exact: &ExactPoint) -> Result<Self, Error> {
        let names: Vec<&str> = exact.units.iter().map(|unit| unit.face.as_str()).collect();
        let wrong = |cause: &str| Error(format!("the point on the faces [{}] {cause}", names.join(",")));
        let support: Vec<FaceId> = names.iter().map(|name| landscape.face_named(name)).collect::<Result<_, _>>()?;
        if support.len() > landscape.problem.width() || !names.is_sorted_by(|a, b| a < b) {
            return Err(wrong("must have at most L distinct faces, in order"));
        }
        let system = System::new(landscape, &support);
        let units =
            || system.faces.iter().flat_map(|face| support.iter().position(|f| f == face)).map(|i| &exact.units[i]);
        let numerators = units().flat_map(|unit| &unit.q).chain(units().map(|unit| &unit.t));
        let numerators = numerators.map(|coefficients| UniPoly::new(coefficients.clone())).collect();
        let rur = Rur::verified(
            UniPoly::new(exact.polynomial.clone()),
            exact.scale.clone(),
            numerators,
            &system.ideal(landscape),
        );
        let rur = rur.ok_or_else(|| wrong("does not solve the stationary equations"))?;
        let point = exact.interval.as_slice().try_into().ok().and_then(|interval| rur.point_in(interval));
        let point = point.ok_or_else(|| wrong("has an interval that is not the widest to isolate a root"))?;
        let optimum = Optimum::new(&system, point).ok_or_else(|| wrong("has a t that is not positive"))?;
        let stationary = Self::new(landscape, optimum).ok_or_else(|| wrong("has a unit outside its face"))?;
        if &stationary.with_interval(landscape, exact.interval.clone()) != exact {
            Err(wrong("has a wrong sign or basis"))
        } else if stationary.optimum.rank(landscape, &support) < support.len() {
            Err(wrong("has dependent outputs"))
        } else {
            Ok(stationary)
        }
    }
}
