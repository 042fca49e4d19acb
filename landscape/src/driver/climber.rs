//! Drives a climb, and proves the supports that it finds.

use std::collections::{HashMap, HashSet};

use super::{Landscape, MaxDegree, proving::Proofs};
use crate::{
    arrangement::{CellId, FaceId, SetBox},
    climb::{Climb, Kin, Line, Place, Step},
    proof::{Prover, up_to_degree},
};

/// So many supports of one kin wait for their proof at most.
const MOST_WAITING: usize = 4096;

/// A support that a climb leaves to be proved by the job of its rank.
pub(super) struct Low {
    pub support: Vec<FaceId>,
    pub set: Vec<(CellId, bool)>,
    /// The rank whose boxes of sets would find it.
    pub rank: u64,
}

pub(super) enum Progress {
    Going,
    /// These give every entry up to the ceiling.
    Finished(Vec<Low>),
    Stuck,
}

pub(super) struct Climber {
    climb: Climb,
    prover: Prover,
    /// The arrangement's face for each of the line's that has been met, and its name.
    faces: HashMap<usize, (FaceId, String)>,
    /// The passes find many supports again.
    tried: HashSet<Vec<Place>>,
    families: HashMap<Kin, Family>,
    /// The minima so far, with their losses.
    proved: Vec<(Vec<Place>, f64)>,
    /// Supports whose proof failed or needs long algebra. If they still matter at the end, a job proves them.
    put_off: Vec<Vec<Place>>,
}

/// A list by fit shows only the first of one kin, by the names of its faces. Thousands of others need no proof.
struct Family {
    /// The first that is proved.
    shown: Vec<Place>,
    loss: f64,
    /// Some that would come before it.
    waiting: Vec<Vec<Place>>,
}

impl Climber {
    /// There is none unless the model and the data suit a climb.
    pub fn new(landscape: &Landscape) -> Option<Self> {
        let line = Line::of(&landscape.arrangement.points, &landscape.data.objective)?;
        let climb = Climb::new(line, landscape.ranks.most_units(), landscape.problem.best().is_some())?;
        let (prover, faces, tried, families, proved, put_off) = Default::default();
        Some(Self { climb, prover, faces, tried, families, proved, put_off })
    }

    pub fn step(&mut self, landscape: &Landscape) -> Progress {
        match self.climb.step(landscape.ceiling.loss()) {
            Step::Found(supports) => {
                supports.into_iter().for_each(|support| self.take(landscape, support));
                Progress::Going
            }
            Step::Finished => self.finish(landscape).map_or(Progress::Stuck, Progress::Finished),
            Step::Stuck => Progress::Stuck,
        }
    }

    fn finish(&mut self, landscape: &Landscape) -> Option<Vec<Low>> {
        for mut family in std::mem::take(&mut self.families).into_values() {
            self.prove_first(landscape, &mut family);
        }
        let proved = self.proved.iter().filter(|(_, loss)| *loss <= landscape.ceiling.loss()).map(|(places, _)| places);
        let put_off = self.put_off.iter().filter(|places| self.climb.may_be_low(places));
        let (arrangement, ranks) = (&landscape.arrangement, &landscape.ranks);
        let low = |places: &Vec<Place>| {
            let (support, set) = self.in_arrangement(landscape, places);
            Some(Low { rank: SetBox::rank_of(arrangement, ranks.root(), ranks.most_units(), &set)?, support, set })
        };
        proved.chain(put_off).map(low).collect()
    }

    fn take(&mut self, landscape: &Landscape, support: Vec<Place>) {
        for &Place { face, .. } in &support {
            self.faces.entry(face).or_insert_with(|| {
                let name = self.climb.line().face_name(face, &landscape.arrangement.points);
                (landscape.arrangement.face_named(&name).expect("the line has the arrangement's faces"), name)
            });
        }
        let Some(kin) = Kin::of(self.climb.line(), &support).filter(|_| landscape.fits.is_some()) else {
            self.prove(landscape, &support);
            return;
        };
        let family = match self.families.remove(&kin) {
            Some(mut family) => {
                if self.names(&support) < self.names(&family.shown) {
                    family.waiting.push(support);
                }
                if family.waiting.len() >= MOST_WAITING {
                    self.prove_first(landscape, &mut family);
                }
                Some(family)
            }
            None => self.prove(landscape, &support).map(|loss| Family { shown: support, loss, waiting: Vec::new() }),
        };
        self.families.extend(family.map(|family| (kin, family)));
    }

    /// Proves those that wait in order, until one holds a minimum. It drops them if their fit is above the ceiling by now.
    fn prove_first(&mut self, landscape: &Landscape, family: &mut Family) {
        let mut waiting = std::mem::take(&mut family.waiting);
        waiting.sort_by_cached_key(|support| self.names(support));
        for support in waiting {
            if family.loss > landscape.ceiling.loss() {
                return;
            } else if self.prove(landscape, &support).is_some() {
                self.proved.retain(|(places, _)| *places != family.shown);
                family.shown = support;
                return;
            }
        }
    }

    fn names(&self, support: &[Place]) -> Vec<&str> {
        let mut names = Vec::from_iter(support.iter().map(|place| self.faces[&place.face].1.as_str()));
        names.sort_unstable();
        names
    }

    /// The faces of some places, and their cells and signs, each in increasing order.
    fn in_arrangement(&self, landscape: &Landscape, places: &[Place]) -> (Vec<FaceId>, Vec<(CellId, bool)>) {
        let face = |place: &Place| self.faces[&place.face].0;
        let mut support = Vec::from_iter(places.iter().map(face));
        let mut set =
            Vec::from_iter(places.iter().map(|own| (landscape.arrangement.face(face(own)).cell, own.is_negative)));
        support.sort_unstable();
        set.sort_unstable();
        (support, set)
    }

    /// The loss of the minimum on some places, if they are new and one is proved there under the ceiling.
    fn prove(&mut self, landscape: &Landscape, places: &[Place]) -> Option<f64> {
        let (support, set) = self.in_arrangement(landscape, places);
        // Stationary units on one face have one sign.
        if !self.tried.insert(places.to_vec()) || support.windows(2).any(|two| two[0] == two[1]) {
            return None;
        }
        let mut proofs = Proofs::new(landscape, MaxDegree::NONE, &mut self.prover);
        if up_to_degree(MaxDegree::QUICK.0, || proofs.prove(&support, Some(&set))).is_err() {
            self.put_off.push(places.to_vec());
        }
        proofs.lowest_loss.inspect(|&loss| self.proved.push((places.to_vec(), loss)))
    }
}
