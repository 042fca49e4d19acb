//! Determinants of polynomial matrices, without division.

use std::collections::BTreeMap;

use super::Poly;

impl Poly {
    /// The determinant of a square matrix.
    pub fn determinant(matrix: &[Vec<Poly>]) -> Poly {
        // Laplace expansion a row at a time, keeping each non-zero minor under its sorted columns.
        // Sparse rows go first because they leave the fewest minors.
        let mut rows: Vec<usize> = (0..matrix.len()).collect();
        rows.sort_by_key(|&i| matrix[i].iter().filter(|entry| !entry.is_zero()).count());
        let inversions: usize = (0..rows.len()).map(|i| rows[..i].iter().filter(|&&r| r > rows[i]).count()).sum();
        let start = BTreeMap::from([(Vec::new(), Poly::from(if inversions.is_multiple_of(2) { 1 } else { -1 }))]);
        rows.iter().fold(start, |minors, &i| expand(&minors, &matrix[i])).into_values().sum()
    }
}

fn expand(minors: &BTreeMap<Vec<usize>, Poly>, row: &[Poly]) -> BTreeMap<Vec<usize>, Poly> {
    let mut larger = BTreeMap::<Vec<usize>, Poly>::new();
    for (columns, minor) in minors {
        for (column, entry) in row.iter().enumerate().filter(|(_, entry)| !entry.is_zero()) {
            let Err(place) = columns.binary_search(&column) else { continue };
            let sum = larger.entry([&columns[..place], &[column], &columns[place..]].concat()).or_default();
            let (old, term) = (std::mem::take(sum), entry * minor);
            *sum = if (columns.len() - place).is_multiple_of(2) { old + term } else { old - term };
        }
    }
    larger.retain(|_, minor| !minor.is_zero());
    larger
}
