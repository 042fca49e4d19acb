//! The faces into which the hyperplanes (x_i, 1)·w = 0 cut the space of one unit's weights.
//!
//! Every face is reached from the origin by edges, each of which adds a dimension. That needs no general position
//! and no linear programming, and it finds each face's walls on the way.

use std::{collections::HashMap, ops::Range, sync::OnceLock};

use num_bigint::BigInt;

use super::{
    Edge, Points, Rows,
    linear::{Vector, dot, extend_orthogonal},
};
use crate::{Error, Meter};

/// A live face. Faces are numbered cell by cell.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FaceId(pub usize);

/// A cell: the faces that have one set of `+` rows. With a hidden bias, exactly one of them is open.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct CellId(pub usize);

impl CellId {
    /// The cell with no `+`, which owns no live face. With a leak it only stands for an empty slot, and the faces
    /// with no `+`, if there are any, have the next cell.
    pub const DEAD: Self = Self(0);
}

pub struct Face {
    /// The cell that has the same `+` rows.
    pub cell: CellId,
    zero: Box<[usize]>,
    /// One row for each facet. A vector in the face's span is in the face if it has the face's signs on these.
    pub walls: Box<[usize]>,
    geometry: OnceLock<Box<Geometry>>,
}

pub struct Geometry {
    /// An orthogonal basis N of where a stationary unit on the face can point: the `+` rows, projected on the face.
    /// With a leak every row counts.
    pub basis: Vec<Vector>,
    /// The diagonal of NᵀN.
    pub norms: Vec<BigInt>,
    pub edges: Vec<Edge>,
}

pub struct Arrangement {
    pub points: Points,
    /// The `+` rows of each cell.
    cells: Vec<Rows>,
    /// The first face of each cell, then the number of faces.
    starts: Vec<usize>,
    faces: Vec<Face>,
    /// The rows in increasing order of x, which sorts the cells.
    order: Vec<usize>,
    /// Whether it has every face of the data.
    pub is_whole: bool,
}

/// For each set of `+` rows, the zero rows and the walls of each face that has them.
type Owned = HashMap<Rows, Vec<(Box<[usize]>, Vec<usize>)>>;

/// Faces of one dimension: for each set of zero rows, each set of `+` rows with its walls.
type Level = HashMap<Rows, HashMap<Rows, Vec<usize>>>;

impl Arrangement {
    /// The meter advances by one for each face that is found.
    pub fn new(points: Points, meter: &Meter) -> Self {
        let count = points.rows.len();
        let mut owned = Owned::new();
        let mut level = Level::from([(Rows::new(count, 0..count), [(Rows::new(count, []), Vec::new())].into())]);
        while !level.is_empty() {
            let next = widen(&points, &level, meter);
            for (zero, faces) in std::mem::replace(&mut level, next) {
                faces
                    .into_iter()
                    .for_each(|(plus, walls)| owned.entry(plus).or_default().push((zero.iter().collect(), walls)));
            }
        }
        Self::of_cells(points, owned, true)
    }

    /// Only the faces with these sign strings. Each stands alone, with every row that is not zero as a wall.
    pub fn of_faces(points: Points, names: &[String]) -> Result<Self, Error> {
        let (count, mut owned) = (points.rows.len(), Owned::new());
        for name in names {
            let signs = name.as_bytes();
            let rows = |sign: u8| Rows::new(count, (0..count).filter(|&row| signs[row] == sign));
            let is_one_sign = |rows: &Vec<usize>| rows.iter().all(|&row| signs[row] == signs[rows[0]]);
            if signs.len() != count || !points.distinct.iter().all(is_one_sign) {
                return Err(not_a_face(name));
            }
            let walls = points.representatives().filter(|&row| signs[row] != b'0').collect();
            owned.entry(rows(b'+')).or_default().push((rows(b'0').iter().collect(), walls));
        }
        let arrangement = Self::of_cells(points, owned, false);
        match (0..arrangement.face_count()).map(FaceId).find(|&face| arrangement.geometry(face).basis.is_empty()) {
            Some(face) => Err(not_a_face(&arrangement.face_name(face))),
            None => Ok(arrangement),
        }
    }

    fn of_cells(points: Points, owned: Owned, is_whole: bool) -> Self {
        let order = points.distinct.concat();
        let mut owned = Vec::from_iter(owned);
        owned.sort_by_cached_key(|(plus, _)| plus.key(&order));
        let mut arrangement = Self { points, cells: Vec::new(), starts: vec![0], faces: Vec::new(), order, is_whole };
        for (plus, mut faces) in owned {
            if plus.is_empty() {
                faces.retain(|(zero, _)| arrangement.points.is_leaky && zero.len() < arrangement.rows());
                arrangement.add_cell(plus.clone(), Vec::new());
            }
            if !faces.is_empty() {
                arrangement.add_cell(plus, faces);
            }
        }
        arrangement
    }

    fn add_cell(&mut self, plus: Rows, mut faces: Vec<(Box<[usize]>, Vec<usize>)>) {
        faces.sort_unstable();
        for (zero, mut walls) in faces {
            walls.sort_unstable();
            self.faces.push(Face {
                cell: CellId(self.cells.len()),
                zero,
                walls: walls.into(),
                geometry: OnceLock::new(),
            });
        }
        self.cells.push(plus);
        self.starts.push(self.faces.len());
    }

    pub fn rows(&self) -> usize {
        self.points.rows.len()
    }

    pub fn cell_count(&self) -> usize {
        self.cells.len()
    }

    /// The cells, each set of `+` rows once.
    pub fn distinct_cells(&self) -> Range<usize> {
        usize::from(self.cells.get(1).is_some_and(Rows::is_empty))..self.cells.len()
    }

    pub fn face_count(&self) -> usize {
        self.faces.len()
    }

    pub fn face(&self, id: FaceId) -> &Face {
        &self.faces[id.0]
    }

    pub fn cell(&self, id: CellId) -> &Rows {
        &self.cells[id.0]
    }

    /// The `+` rows of a face.
    pub fn plus(&self, id: FaceId) -> &Rows {
        self.cell(self.face(id).cell)
    }

    /// The numbers of the faces that these cells own.
    pub fn owned(&self, cells: Range<usize>) -> Range<usize> {
        self.starts[cells.start]..self.starts[cells.end]
    }

    /// The number of faces that a cell owns.
    pub fn face_count_of(&self, cell: CellId) -> usize {
        self.owned(cell.0..cell.0 + 1).len()
    }

    /// Visits each increasing list of faces that goes on from `support` with one owned by each of `prefix`, and then
    /// one owned by any of the cells `lasts`. A face that `may_be_shared` can come twice.
    pub fn each_support(
        &self,
        prefix: &[CellId],
        lasts: &Range<usize>,
        may_be_shared: &impl Fn(FaceId) -> bool,
        support: &mut Vec<FaceId>,
        visit: &mut impl FnMut(&[FaceId]),
    ) {
        let owned = self.owned(prefix.first().map_or(lasts.clone(), |cell| cell.0..cell.0 + 1));
        let first = match support[..] {
            [] => 0,
            [.., before, last] if before == last => last.0 + 1,
            [.., last] => last.0 + usize::from(!may_be_shared(last)),
        };
        for face in first.max(owned.start)..owned.end {
            support.push(FaceId(face));
            match prefix {
                [] => visit(support),
                [_, rest @ ..] => self.each_support(rest, lasts, may_be_shared, support, visit),
            }
            support.pop();
        }
    }

    pub fn geometry(&self, id: FaceId) -> &Geometry {
        self.face(id).geometry.get_or_init(|| {
            let (points, zero) = (&self.points, self.zero(id));
            let mut basis = points.span(&zero);
            let fixed = basis.len();
            extend_orthogonal(&mut basis, self.plus(id).iter().map(|row| &points.rows[row]), points.rank());
            if basis.len() == points.rank() || points.is_leaky {
                // The face's whole span, with shorter vectors.
                basis.truncate(fixed);
                extend_orthogonal(&mut basis, &points.basis, points.rank());
            }
            let basis = basis.split_off(fixed);
            Box::new(Geometry { norms: basis.iter().map(|v| dot(v, v)).collect(), basis, edges: points.edges(&zero) })
        })
    }

    /// The `0` rows of a face.
    pub fn zero(&self, id: FaceId) -> Rows {
        Rows::new(self.rows(), self.face(id).zero.iter().copied())
    }

    /// For each wall, the products of its row with the face's basis, signed so that the face is on the positive side.
    pub fn wall_normals(&self, id: FaceId) -> impl Iterator<Item = Vector> {
        self.face(id).walls.iter().map(move |&row| {
            let sign = if self.plus(id).contains(row) { 1 } else { -1 };
            self.geometry(id).basis.iter().map(|vector| dot(&self.points.rows[row], vector) * sign).collect()
        })
    }

    /// The sign string of these `+` and zero rows.
    pub fn signs(&self, plus: &Rows, zero: &Rows) -> String {
        (0..self.rows())
            .map(|row| {
                if plus.contains(row) {
                    '+'
                } else if zero.contains(row) {
                    '0'
                } else {
                    '-'
                }
            })
            .collect()
    }

    pub fn face_name(&self, id: FaceId) -> String {
        self.signs(self.plus(id), &self.zero(id))
    }

    pub fn cell_name(&self, id: CellId) -> String {
        self.signs(self.cell(id), &Rows::new(self.rows(), []))
    }

    /// The sign strings of some faces, joined by commas.
    pub fn support_name(&self, support: &[FaceId]) -> String {
        support.iter().map(|&face| self.face_name(face)).collect::<Vec<_>>().join(",")
    }

    /// The live face with this sign string.
    pub fn face_named(&self, name: &str) -> Result<FaceId, Error> {
        self.find(name).ok_or_else(|| not_a_face(name))
    }

    fn find(&self, name: &str) -> Option<FaceId> {
        let plus = name.bytes().take(self.rows()).enumerate().filter(|(_, sign)| *sign == b'+').map(|(row, _)| row);
        let key = Rows::new(self.rows(), plus).key(&self.order);
        let cell = self.cells.partition_point(|cell| cell.key(&self.order) <= key).checked_sub(1)?;
        self.owned(cell..cell + 1).map(FaceId).find(|&id| self.face_name(id) == name)
    }
}

fn not_a_face(name: &str) -> Error {
    Error(format!("{name:?} is not a live face of the data"))
}

/// The faces of one more dimension.
fn widen(points: &Points, level: &Level, meter: &Meter) -> Level {
    let mut next = Level::new();
    for (zero, faces) in level {
        for edge in points.edges(zero) {
            let wall = zero.without(&edge.zero).iter().next().expect("an edge leaves some row");
            let larger = next.entry(edge.zero).or_default();
            let known = larger.len();
            faces.keys().for_each(|plus| larger.entry(plus.union(&edge.plus)).or_default().push(wall));
            meter.advance((larger.len() - known) as u64);
        }
    }
    next
}
