//! A binary tree of cones whose root is all of one unit's weights and whose leaves are the cells.
//!
//! Each cone is halved by the hyperplane of one row. The choice of that row decides the ranks of partitions, which
//! stores keep, so it uses integers alone and may never change. A cone is halved when its halves are first asked for.

use std::sync::OnceLock;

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
        let (cells, all) = ((0..arrangement.cell_count()).map(CellId), 0..arrangement.rows());
        let outline = Outline::whole(&arrangement.points);
        Self::new(arrangement, 0, cells.collect(), outline, &Rows::new(arrangement.rows(), all))
    }

    /// Only the rows `near` can touch the cone.
    fn new(arrangement: &Arrangement, id: usize, cells: Vec<CellId>, outline: Outline, near: &Rows) -> Self {
        let (plus, open) = plus_and_open(arrangement, cells.iter().copied());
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

    /// Whether it holds no whole line. Only the top `rank` levels of the tree do.
    pub fn is_pointed(&self) -> bool {
        self.outline.lines().is_empty()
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
        let tried = open.len().min(TRIED_ROWS);
        let left_open = |row: usize, side: bool| {
            let half = self.cells.iter().copied().filter(|&cell| arrangement.cell(cell).contains(row) == side);
            plus_and_open(arrangement, half).1.intersection(&arrangement.points.firsts).count()
        };
        let rows = (0..tried).map(|index| open[(2 * index + 1) * open.len() / (2 * tried)]);
        rows.min_by_key(|&row| left_open(row, false).pow(2) + left_open(row, true).pow(2))
    }
}

/// The rows that are `+` in all of some cells, and those on which the cells differ.
fn plus_and_open(arrangement: &Arrangement, mut cells: impl Iterator<Item = CellId>) -> (Rows, Rows) {
    let first = arrangement.cell(cells.next().expect("a cone has a cell"));
    let (mut in_all, mut in_some) = (first.clone(), first.clone());
    for cell in cells {
        in_all.restrict(arrangement.cell(cell));
        in_some.include(arrangement.cell(cell));
    }
    let open = in_some.without(&in_all);
    (in_all, open)
}
