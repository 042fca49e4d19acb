//! Runs a trace on sixteen primes at once.

use super::{Row, RowId, Slot, Stage, Step, Trace};
use crate::modular::{Batch, CHUNK, Field, Lanes, Mask, Sum, Vector, dispatch};

/// The memory that replays reuse.
#[derive(Default)]
pub struct Workspace {
    values: Vec<Lanes>,
    /// Zero between steps.
    dense: Vec<Sum<Lanes>>,
}

impl Trace {
    /// Fills the workspace from the inputs' coefficients, laid end to end. Returns the lanes that followed the
    /// trace, and gives up as soon as there is none.
    pub fn replay(&self, batch: &Batch, inputs: &[Lanes], workspace: &mut Workspace) -> Mask {
        let size = self.places.last().map_or(0, |place| place.end);
        let width = self.stages.iter().map(|stage| stage.width).max().unwrap_or(0);
        workspace.values.resize(size.max(workspace.values.len()), Lanes::ZERO);
        workspace.dense.resize(width.max(workspace.dense.len()), Sum::zero());
        workspace.values[..2].fill(batch.one);
        workspace.values[2..2 + inputs.len()].copy_from_slice(inputs);
        let trace = self;
        dispatch!(batch, run(trace: &Trace, workspace: &mut Workspace) -> Mask)
    }

    /// An output of the last replay.
    pub fn values<'a>(&self, slot: Slot, workspace: &'a Workspace) -> &'a [Lanes] {
        &workspace.values[self.places[slot.0].clone()]
    }
}

impl Stage {
    fn row(&self, id: RowId) -> &Row {
        &self.rows[id.0 as usize]
    }
}

#[inline(always)]
fn run<V: Vector>(field: Field<V>, trace: &Trace, workspace: &mut Workspace) -> Mask {
    let mut valid = Mask::MAX;
    for stage in &trace.stages {
        for step in &stage.steps {
            eliminate(field, trace, stage, step, workspace);
            valid &= collect(field, trace, stage, step, workspace);
            if valid == 0 {
                return 0;
            }
        }
    }
    valid
}

#[inline(always)]
fn eliminate<V: Vector>(field: Field<V>, trace: &Trace, stage: &Stage, step: &Step, workspace: &mut Workspace) {
    let Workspace { values, dense } = workspace;
    let source = stage.row(step.source);
    add_multiple(dense, field.one, &source.columns, &values[trace.places[source.slot.0].start..]);
    for (count, reducers) in step.reducers.chunks(CHUNK).enumerate() {
        if count > 0 {
            for sum in &mut dense[stage.row(reducers[0]).columns[0] as usize..stage.width] {
                *sum = field.fold(Sum::<V>::load(sum)).store();
            }
        }
        for &reducer in reducers {
            let row = stage.row(reducer);
            let factor = field.negate(take(field, dense, row.columns[0]));
            add_multiple(dense, factor, &row.columns[1..], &values[trace.places[row.slot.0].start + 1..]);
        }
    }
}

#[inline(always)]
fn collect<V: Vector>(field: Field<V>, trace: &Trace, stage: &Stage, step: &Step, workspace: &mut Workspace) -> Mask {
    let Workspace { values, dense } = workspace;
    // Clamping to 0 or 1 keeps the halves of `any` from overflowing.
    let mut any = V::splat(0);
    for &column in &step.cancelled {
        any = any.add(take(field, dense, column)).min_halves(V::splat(1 << 32 | 1));
    }
    let target = stage.row(step.target);
    let output = &mut values[trace.places[target.slot.0].clone()];
    for (value, &column) in output.iter_mut().zip(&target.columns) {
        *value = take(field, dense, column).store();
    }
    let valid = output[0].nonzero() & !any.store().nonzero();
    if !step.already_monic {
        let inverse = field.inverse(V::load(&output[0]));
        for value in output {
            *value = field.mul(V::load(value), inverse).store();
        }
    }
    valid
}

#[inline(always)]
fn add_multiple<V: Vector>(dense: &mut [Sum<Lanes>], factor: V, columns: &[u32], values: &[Lanes]) {
    for (&column, value) in columns.iter().zip(values) {
        let sum = &mut dense[column as usize];
        *sum = Sum::load(sum).add_product(factor, V::load(value)).store();
    }
}

#[inline(always)]
fn take<V: Vector>(field: Field<V>, dense: &mut [Sum<Lanes>], column: u32) -> V {
    field.reduce(Sum::load(&std::mem::replace(&mut dense[column as usize], Sum::zero())))
}
