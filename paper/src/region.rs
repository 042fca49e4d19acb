//! Which part of the parameter space to solve: a partition, and its interior or one boundary component.

use std::{fmt, str::FromStr};

use landscape::{Problem, numbers::counted};

/// A partition or a boundary component is misspelt, or does not fit the data.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RegionError {
    #[error("write one string of + and - for each unit, with a sign for each row, such as ++---,+++++")]
    Signs,
    #[error("write a row and a unit, both counted from 1, such as 3,1")]
    Pair,
    #[error("unit {unit} of the partition has {}, but the data has {}; give one for each", counted(.found, "sign"), counted(.rows, "row"))]
    Rows { unit: usize, found: usize, rows: usize },
    #[error("the partition has {}, but the width is {width}", counted(.found, "unit"))]
    Width { found: usize, width: usize },
    #[error("the boundary is {row},{unit}, but rows go up to {rows} and units up to {width}")]
    Outside { row: usize, unit: usize, rows: usize, width: usize },
}

/// The columns of an indicator matrix E, written as `++---,+++++`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Partition(Vec<Vec<bool>>);

impl Partition {
    /// The number of units, L.
    pub fn width(&self) -> usize {
        self.0.len()
    }

    /// The rows on which a unit is active.
    pub(crate) fn active_rows(&self, unit: usize) -> impl Iterator<Item = usize> {
        (0..self.0[unit].len()).filter(move |&row| self.0[unit][row])
    }

    /// The rows on which two units are both active.
    pub(crate) fn shared_rows(&self, first: usize, second: usize) -> impl Iterator<Item = usize> {
        self.active_rows(first).filter(move |&row| self.0[second][row])
    }

    pub(crate) fn check(&self, problem: &Problem, boundary: Option<Boundary>) -> Result<(), RegionError> {
        let (rows, width) = (problem.rows(), problem.width());
        if let Some(unit) = self.0.iter().position(|column| column.len() != rows) {
            Err(RegionError::Rows { unit: unit + 1, found: self.0[unit].len(), rows })
        } else if self.width() != width {
            Err(RegionError::Width { found: self.width(), width })
        } else if let Some(Boundary { row, unit }) = boundary.filter(|at| at.row >= rows || at.unit >= width) {
            Err(RegionError::Outside { row: row + 1, unit: unit + 1, rows, width })
        } else {
            Ok(())
        }
    }
}

impl FromStr for Partition {
    type Err = RegionError;

    fn from_str(text: &str) -> Result<Self, RegionError> {
        let sign = |c| match c {
            '+' => Some(true),
            '-' | '−' => Some(false),
            _ => None,
        };
        let column =
            |text: &str| text.trim().chars().map(sign).collect::<Option<Vec<_>>>().filter(|signs| !signs.is_empty());
        text.split(',').map(column).collect::<Option<_>>().map(Self).ok_or(RegionError::Signs)
    }
}

impl fmt::Display for Partition {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let column = |signs: &Vec<bool>| signs.iter().map(|&active| if active { '+' } else { '-' }).collect::<String>();
        f.write_str(&self.0.iter().map(column).collect::<Vec<_>>().join(","))
    }
}

/// The component Γ_iℓ, where unit ℓ has its kink on row i. It is written as `i,ℓ`, both counted from 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Boundary {
    pub(crate) row: usize,
    pub(crate) unit: usize,
}

impl FromStr for Boundary {
    type Err = RegionError;

    fn from_str(text: &str) -> Result<Self, RegionError> {
        let index = |text: &str| text.trim().parse::<usize>().ok()?.checked_sub(1);
        let pair = text.split_once(',').and_then(|(row, unit)| Some(Self { row: index(row)?, unit: index(unit)? }));
        pair.ok_or(RegionError::Pair)
    }
}

impl fmt::Display for Boundary {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{},{}", self.row + 1, self.unit + 1)
    }
}
