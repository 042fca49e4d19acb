//! The data with the tables of its faces, each of which is made when it is first needed.

use std::sync::{Arc, OnceLock};

use super::{data::Data, face::FaceTable};
use crate::{
    arrangement::{Arrangement, FaceId},
    problem::Objective,
};

pub struct Tables {
    pub(super) data: Data,
    faces: Vec<OnceLock<Box<FaceTable>>>,
}

impl Tables {
    /// The tables, unless the data is outside the range in which the error bounds hold.
    pub fn new(arrangement: &Arc<Arrangement>, objective: &Objective) -> Option<Self> {
        let data = Data::new(arrangement, objective)?;
        Some(Self { data, faces: (0..arrangement.face_count()).map(|_| OnceLock::new()).collect() })
    }

    #[inline]
    pub(super) fn face(&self, id: FaceId) -> &FaceTable {
        self.faces[id.0].get_or_init(|| FaceTable::new(&self.data, id).into())
    }
}
