//! The data with the tables of its faces, each of which is made when it is first needed.

use std::sync::{Arc, OnceLock};

use super::{
    data::Data,
    face::FaceTable,
    precision::{Finest, Stored},
};
use crate::{
    arrangement::{Arrangement, FaceId},
    problem::Objective,
    real::Wide,
};

/// The tables in pairs of doubles, and in the finest precision if some support needs that.
pub struct Tables {
    pub(super) wide: TablesIn<Wide>,
    finest: OnceLock<Option<TablesIn<Finest>>>,
    objective: Objective,
}

/// The tables in one precision.
pub struct TablesIn<S> {
    pub data: Data<S>,
    faces: Vec<OnceLock<Box<FaceTable<S>>>>,
}

impl Tables {
    /// The tables, unless the data is outside the range in which the error bounds hold.
    pub fn new(arrangement: &Arc<Arrangement>, objective: &Objective) -> Option<Self> {
        Some(Self {
            wide: TablesIn::new(arrangement, objective)?,
            finest: OnceLock::new(),
            objective: objective.clone(),
        })
    }

    pub(super) fn finest(&self) -> Option<&TablesIn<Finest>> {
        self.finest.get_or_init(|| TablesIn::new(&self.wide.data.arrangement, &self.objective)).as_ref()
    }
}

impl<S: Stored> TablesIn<S> {
    fn new(arrangement: &Arc<Arrangement>, objective: &Objective) -> Option<Self> {
        let data = Data::new(arrangement, objective)?;
        Some(Self { data, faces: (0..arrangement.face_count()).map(|_| OnceLock::new()).collect() })
    }

    #[inline]
    pub fn face(&self, id: FaceId) -> &FaceTable<S> {
        self.faces[id.0].get_or_init(|| FaceTable::new(&self.data, id).into())
    }
}
