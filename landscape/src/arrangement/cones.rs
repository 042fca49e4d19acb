//! A binary tree of cones whose root is all of one unit's weights and whose leaves are the cells.
//!
//! Each cone is halved by the hyperplane of one row. The choice of that row decides the ranks of partitions, which
//! stores keep, so it uses integers alone and may never change. A cone is halved when its halves are first asked for.

use std::{collections::HashMap, sync::OnceLock};

use num_bigint::BigInt;
use num_traits::Zero;

use super::{
    Arrangement, CellId, Rows,
    linear::{dot, extend_orthogonal},
    outline::Outline,
};

/// How many rows are compared for each cut, evenly spaced in order of x.
const TRIED_ROWS: usize = 31;

/// The closure of a union of cells. On it each row is `+`, `-` or open.
pub struct Cone {
    /// Its place in a depth-first walk of the tree, which is below twice the number of cells.
    pub id: usize,
    cells: Vec<CellId>,
    /// The number of its cells other than the dead one, and of the faces that they own.
    pub live_cells: usize,
    pub faces: usize,
    /// The rows that are `+` in all its cells, and those that are `+` in some but not all.
    pub plus: Rows,
    pub open: Rows,
    /// The `-` rows that vanish on one of its rays, and so can be `0` on a face that its cells own.
    pub touching: Rows,
    /// The number of distinct points among the open rows.
    pub open_points: usize,
    pub outline: Outline,
    cut: OnceLock<Option<Box<Cut>>>,
}

/// A row, and the parts of a cone on which it is negative and positive.
pub struct Cut {
    pub row: usize,
    pub halves: [Cone; 2],
}

impl Cone {
    pub fn root(arrangement: &Arrangement) -> Self {
        let (cells, all) = (arrangement.distinct_cells().map(CellId), 0..arrangement.rows());
        let outline = Outline::whole(&arrangement.points);
        Self::new(arrangement, 0, cells.collect(), outline, &Rows::new(arrangement.rows(), all))
    }

    /// Only the rows `near` can touch the cone.
    fn new(arrangement: &Arrangement, id: usize, cells: Vec<CellId>, outline: Outline, near: &Rows) -> Self {
        let signs = Signs::of_cells(arrangement, &cells);
        let (open, plus) = (signs.open(), signs.in_all);
        let minus = near.without(&plus).without(&open);
        let mut touching = minus.clone();
        if outline.lines().is_empty() {
            let mut clear = minus.clone();
            for ray in &outline.rays {
                let [_, negative] = arrangement.points.signs(&minus, &ray.direction);
                clear.restrict(&negative);
            }
            touching = minus.without(&clear);
        }
        Self {
            id,
            live_cells: cells.iter().filter(|&&cell| cell != CellId::DEAD).count(),
            faces: cells.iter().map(|&cell| arrangement.face_count_of(cell)).sum(),
            open_points: open.intersection(&arrangement.points.firsts).count(),
            cells,
            plus,
            open,
            touching,
            outline,
            cut: OnceLock::new(),
        }
    }

    pub fn is_root(&self) -> bool {
        self.id == 0
    }

    /// Whether it holds no whole line. Only the top `rank` levels of the tree do.
    pub fn is_pointed(&self) -> bool {
        self.outline.lines().is_empty()
    }

    /// Whether one of its cells has this many `+` rows.
    pub fn has_cell_of(&self, arrangement: &Arrangement, plus_rows: usize) -> bool {
        self.cells.iter().any(|&cell| arrangement.cell(cell).count() == plus_rows)
    }

    /// The cell that a leaf is.
    pub fn cell(&self) -> Option<CellId> {
        (self.cells.len() == 1).then(|| self.cells[0])
    }

    /// How the cone is halved, unless it is a cell.
    pub fn cut(&self, arrangement: &Arrangement) -> Option<&Cut> {
        self.cut.get_or_init(|| self.choose_row(arrangement).map(|row| self.cut_by(arrangement, row).into())).as_deref()
    }

    fn cut_by(&self, arrangement: &Arrangement, row: usize) -> Cut {
        let (above, below): (Vec<CellId>, Vec<CellId>) =
            self.cells.iter().partition(|&&cell| arrangement.cell(cell).contains(row));
        let [lower, upper] = self.outline.cut(&arrangement.points, row);
        let (near, upper_id) = (self.open.union(&self.touching), self.id + 2 * below.len());
        let halves = [
            Self::new(arrangement, self.id + 1, below, lower, &near),
            Self::new(arrangement, upper_id, above, upper, &near),
        ];
        Cut { row, halves }
    }

    fn choose_row(&self, arrangement: &Arrangement) -> Option<usize> {
        let open: Vec<usize> = arrangement.points.representatives().filter(|&row| self.open.contains(row)).collect();
        if self.is_pointed() { self.most_even_row(arrangement, &open) } else { self.outermost_row(arrangement, &open) }
    }

    /// The row that is farthest from the span of the cuts so far. It is a corner of the data, so the first cuts set
    /// the wide cells, whose kinks miss the data, apart from the narrow ones.
    fn outermost_row(&self, arrangement: &Arrangement, open: &[usize]) -> Option<usize> {
        let (points, mut axes) = (&arrangement.points, Vec::new());
        extend_orthogonal(&mut axes, self.outline.lines(), points.rank());
        let norms: Vec<BigInt> = axes.iter().map(|axis| dot(axis, axis)).collect();
        let product: BigInt = norms.iter().product();
        let weights: Vec<BigInt> = norms.iter().map(|norm| &product / norm).collect();
        let distance = |row: usize| -> BigInt {
            axes.iter().zip(&weights).map(|(axis, weight)| dot(axis, &points.rows[row]).pow(2) * weight).sum()
        };
        open.iter()
            .map(|&row| (distance(row), row))
            .filter(|(distance, _)| !distance.is_zero())
            .max()
            .map(|best| best.1)
    }

    /// The row whose halves have the fewest open points: the least sum of their squares.
    fn most_even_row(&self, arrangement: &Arrangement, open: &[usize]) -> Option<usize> {
        let count = open.len().min(TRIED_ROWS);
        let tried: Vec<usize> = (0..count).map(|index| open[(2 * index + 1) * open.len() / (2 * count)]).collect();
        let pieces = self.pieces(arrangement, &tried);
        let left_open = |row: usize, side: bool| {
            let half = pieces.iter().filter(|piece| piece.in_all.contains(row) == side);
            Signs::of_union(half).open().intersection(&arrangement.points.firsts).count()
        };
        tried.into_iter().min_by_key(|&row| left_open(row, false).pow(2) + left_open(row, true).pow(2))
    }

    /// The parts into which some rows cut the cone, in no order. A large cone has far fewer of them than cells.
    fn pieces(&self, arrangement: &Arrangement, rows: &[usize]) -> Vec<Signs> {
        const { assert!(TRIED_ROWS <= u32::BITS as usize) };
        let mut pieces = HashMap::<u32, Signs>::new();
        for cell in self.cells.iter().map(|&cell| arrangement.cell(cell)) {
            let sides = rows.iter().fold(0, |sides, &row| sides << 1 | u32::from(cell.contains(row)));
            pieces.entry(sides).and_modify(|piece| piece.add_cell(cell)).or_insert_with(|| Signs::of_cell(cell));
        }
        pieces.into_values().collect()
    }
}

/// The rows that are `+` in all of some cells, and those that are `+` in at least one.
#[derive(Clone)]
struct Signs {
    in_all: Rows,
    in_some: Rows,
}

impl Signs {
    fn of_cell(cell: &Rows) -> Self {
        Self { in_all: cell.clone(), in_some: cell.clone() }
    }

    fn of_cells(arrangement: &Arrangement, cells: &[CellId]) -> Self {
        let (&first, rest) = cells.split_first().expect("a cone has a cell");
        let mut signs = Self::of_cell(arrangement.cell(first));
        rest.iter().for_each(|&cell| signs.add_cell(arrangement.cell(cell)));
        signs
    }

    fn of_union<'a>(mut parts: impl Iterator<Item = &'a Self>) -> Self {
        let mut signs = parts.next().expect("an open row has cells on both sides").clone();
        for part in parts {
            signs.in_all.restrict(&part.in_all);
            signs.in_some.include(&part.in_some);
        }
        signs
    }

    fn add_cell(&mut self, cell: &Rows) {
        self.in_all.restrict(cell);
        self.in_some.include(cell);
    }

    /// The rows on which the cells differ.
    fn open(&self) -> Rows {
        self.in_some.without(&self.in_all)
    }
}
