//! Sparse row reduction modulo one prime, which writes down what it does.

use std::mem::take;

use super::{Row, RowId, Slot, Stage, Step, Trace};
use crate::modular::Prime;

/// The slots and the finished stages of a computation being learned.
pub struct Recorder {
    prime: Prime,
    slots: Vec<Vec<u32>>,
    given: usize,
    stages: Vec<Stage>,
}

impl Recorder {
    /// The slot that holds [1, 1].
    pub const ONES: Slot = Slot(0);

    /// A recorder, and the slots of its inputs.
    pub fn new(prime: Prime, inputs: Vec<Vec<u32>>) -> (Self, Vec<Slot>) {
        let slots: Vec<_> = std::iter::once(vec![1, 1]).chain(inputs).collect();
        let given = slots.len();
        (Self { prime, slots, given, stages: Vec::new() }, (1..given).map(Slot).collect())
    }

    pub fn values(&self, slot: Slot) -> &[u32] {
        &self.slots[slot.0]
    }

    pub fn matrix(&mut self, width: usize) -> Matrix<'_> {
        let stage = Stage { width, rows: Vec::new(), steps: Vec::new() };
        Matrix { recorder: self, stage, pivots: vec![None; width], dense: vec![0; width] }
    }

    /// The trace that computes `outputs`, without the steps that they do not need.
    pub fn finish(mut self, outputs: impl IntoIterator<Item = Slot>) -> Trace {
        let mut live: Vec<bool> = (0..self.slots.len()).map(|slot| slot < self.given).collect();
        outputs.into_iter().for_each(|slot| live[slot.0] = true);
        self.stages.iter_mut().rev().for_each(|stage| prune(stage, &mut live));
        let mut end = 0;
        let place = |(values, live): (&Vec<u32>, bool)| {
            let start = end;
            end += if live { values.len() } else { 0 };
            start..end
        };
        Trace { places: self.slots.iter().zip(live).map(place).collect(), stages: self.stages }
    }
}

/// Drops the steps whose results are not live, marks the slots that the others read, and renumbers their rows.
fn prune(stage: &mut Stage, live: &mut [bool]) {
    let (mut rows, mut steps) = (take(&mut stage.rows), take(&mut stage.steps));
    let mut renumbered = vec![None; rows.len()];
    while let Some(mut step) = steps.pop() {
        if !live[rows[step.target.0 as usize].slot.0] {
            continue;
        }
        for id in step.reducers.iter_mut().chain([&mut step.source, &mut step.target]) {
            let row = &mut rows[id.0 as usize];
            live[row.slot.0] = true;
            *id = *renumbered[id.0 as usize].get_or_insert_with(|| {
                stage.rows.push(Row { slot: row.slot, columns: take(&mut row.columns) });
                RowId(stage.rows.len() as u32 - 1)
            });
        }
        stage.steps.push(step);
    }
    stage.steps.reverse();
}

/// A matrix under reduction. Dropping it hands its steps to the recorder.
pub struct Matrix<'a> {
    recorder: &'a mut Recorder,
    stage: Stage,
    pivots: Vec<Option<RowId>>,
    /// Zero between reductions. During one, an entry is zero only if nothing was added to it.
    dense: Vec<u64>,
}

impl Matrix<'_> {
    pub fn add_row(&mut self, slot: Slot, columns: Vec<u32>) -> RowId {
        self.stage.rows.push(Row { slot, columns });
        RowId(self.stage.rows.len() as u32 - 1)
    }

    pub fn slot(&self, row: RowId) -> Slot {
        self.stage.rows[row.0 as usize].slot
    }

    pub fn columns(&self, row: RowId) -> &[u32] {
        &self.stage.rows[row.0 as usize].columns
    }

    pub fn pivot(&self, column: u32) -> Option<RowId> {
        self.pivots[column as usize]
    }

    /// Makes a monic row, whose first column is its least, the pivot of that column.
    pub fn set_pivot(&mut self, row: RowId) {
        let lead = self.columns(row)[0];
        self.pivots[lead as usize] = Some(row);
    }

    /// The row reduced by all pivots and made monic, or `None` if it vanishes.
    pub fn reduce(&mut self, row: RowId) -> Option<RowId> {
        self.reduce_before(row, self.stage.width)
    }

    /// The same, with only the pivots of the columns before `end`.
    pub fn reduce_before(&mut self, row: RowId, end: usize) -> Option<RowId> {
        self.eliminate(row, 0..end, false)
    }

    /// Replaces a pivot by one whose tail is reduced.
    pub fn reduce_tail(&mut self, row: RowId) -> RowId {
        let columns = self.columns(row);
        if columns[1..].iter().all(|&column| self.pivot(column).is_none()) && columns.is_sorted() {
            return row;
        }
        let reduced = self.eliminate(row, columns[0] as usize + 1..self.stage.width, true);
        let reduced = reduced.expect("the leading term is left alone");
        self.set_pivot(reduced);
        reduced
    }

    fn eliminate(&mut self, source: RowId, usable: std::ops::Range<usize>, already_monic: bool) -> Option<RowId> {
        let prime = self.recorder.prime;
        let (mut reducers, mut cancelled, mut columns, mut values) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        self.add_multiple(source, 0, 1);
        for column in self.columns(source).iter().copied().min()?..self.stage.width as u32 {
            let sum = take(&mut self.dense[column as usize]);
            if sum == 0 {
                continue;
            }
            match (prime.reduce(sum), self.pivot(column).filter(|_| usable.contains(&(column as usize)))) {
                (0, _) => cancelled.push(column),
                (value, Some(pivot)) => {
                    self.add_multiple(pivot, 1, prime.get() - value);
                    reducers.push(pivot);
                }
                (value, None) => {
                    columns.push(column);
                    values.push(value);
                }
            }
        }
        let inverse = prime.inverse(*values.first()?);
        self.recorder.slots.push(values.into_iter().map(|value| prime.mul(value, inverse)).collect());
        let target = self.add_row(Slot(self.recorder.slots.len() - 1), columns);
        self.stage.steps.push(Step { source, reducers, target, cancelled, already_monic });
        Some(target)
    }

    fn add_multiple(&mut self, row: RowId, skip: usize, factor: u32) {
        let row = &self.stage.rows[row.0 as usize];
        // Products are below 2^62, so sums stay below 2^64 if this multiple of p comes off those above 2^63.
        let excess = u64::from(self.recorder.prime.get()) << (self.recorder.prime.get().leading_zeros() + 31);
        for (&column, &value) in row.columns[skip..].iter().zip(&self.recorder.slots[row.slot.0][skip..]) {
            let sum = self.dense[column as usize] + u64::from(factor) * u64::from(value);
            self.dense[column as usize] = if sum >> 63 == 1 { sum - excess } else { sum };
        }
    }
}

impl Drop for Matrix<'_> {
    fn drop(&mut self) {
        let Stage { width, rows, steps } = &mut self.stage;
        self.recorder.stages.push(Stage { width: *width, rows: take(rows), steps: take(steps) });
    }
}
