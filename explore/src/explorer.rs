//! From the number of a start to its proved end.

use std::{
    collections::HashMap,
    ops::Range,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use certify::{Error, Proved, Prover};
use landscape::{Exact, Meter, Problem};
use sha2::{Digest, Sha256};

use crate::{
    groups::{Group, Groups, Shown},
    train::{self, Trainer},
};

/// The proofs that are kept take about this much memory. The first are those of the commonest ends.
const KEPT_BYTES: usize = 64 << 20;

/// A problem and a seed. It is shared between threads.
pub struct Explorer {
    pub(crate) prover: Prover,
    trainer: Trainer,
    seed: u64,
    kept: Mutex<Kept>,
}

/// What this process has proved, by the key of each end. It saves time, and changes no result.
#[derive(Default)]
pub(crate) struct Kept {
    proofs: HashMap<String, Arc<Shown>>,
    bytes: usize,
}

impl Explorer {
    pub fn new(problem: Problem, seed: u64) -> Result<Self, Error> {
        let usual = problem.clone().with_width(problem.width())?;
        if usual != problem {
            let refusal = "starts have one width and their model's usual list, uncut; leave out `-L all`, `--by-fit`, `--best` and `--max-loss`";
            return Err(Error::Networks(refusal.to_owned()));
        }
        let prover = Prover::new(problem)?;
        Ok(Self { trainer: Trainer::new(prover.problem()), prover, seed, kept: Mutex::default() })
    }

    pub fn problem(&self) -> &Problem {
        self.prover.problem()
    }

    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// What the starts stand for. Two builds that differ in it must not share a run.
    pub fn signature(&self) -> String {
        format!("{} {} {:?}", train::INITIAL, train::optimizer(), self.trainer.sample(self.seed))
    }

    /// A rough guess at the CPU time of one start.
    pub fn seconds_per_start(&self) -> f64 {
        let problem = self.problem();
        let (rows, weights) = (problem.rows() as f64, (problem.width() * (problem.features() + 1)) as f64);
        8e-4 + 5e-7 * rows * weights + 2e-9 * weights * weights * weights.min(rows)
    }

    /// Runs the first of some starts, and each next one while `go_on` allows it. Returns where it stopped.
    pub fn solve(&self, starts: Range<u64>, go_on: &mut dyn FnMut(u64) -> bool) -> (u64, Vec<Group>) {
        let (mut groups, mut end) = (Groups::default(), starts.start);
        while end < starts.end && (go_on(end) || end == starts.start) {
            self.run(end, &mut groups, &Meter::default());
            end += 1;
        }
        (end, groups.into_list())
    }

    /// Trains, settles and proves one start, and adds it to its group.
    pub(crate) fn run(&self, start: u64, groups: &mut Groups, meter: &Meter) {
        let trained = self.trainer.train(self.seed, start, meter);
        let trained = trained.ok_or("training overflowed single precision; standardize the data");
        let settled = trained.and_then(|network| self.prover.settle(&network, meter).ok_or(certify::NO_REST));
        let end = match settled {
            Ok(end) => end,
            Err(reason) => return groups.add_undecided(start, String::new(), reason.to_owned()),
        };
        let key = digest(&Vec::from_iter(end.key()));
        let earlier = self.kept().get(&key).filter(|shown| shown.start <= start);
        let prove = || {
            let proved = with_digest(self.prover.prove(end, meter)?);
            Ok(self.kept().insert(&key, Shown { start, proved }))
        };
        match earlier.map_or_else(prove, Ok) {
            Ok(shown) => groups.add_proved(start, key, || Shown::clone(&shown)),
            Err(reason) => groups.add_undecided(start, key, reason),
        }
    }

    pub(crate) fn kept(&self) -> MutexGuard<'_, Kept> {
        self.kept.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Kept {
    pub fn get(&self, key: &str) -> Option<Arc<Shown>> {
        self.proofs.get(key).cloned()
    }

    /// Keeps a proof, if there is room, in place of that of a later start.
    pub fn insert(&mut self, key: &str, shown: Shown) -> Arc<Shown> {
        let shown = Arc::new(shown);
        if self.bytes < KEPT_BYTES && self.proofs.get(key).is_none_or(|kept| shown.start < kept.start) {
            self.bytes += bytes_of(&shown.proved);
            self.proofs.insert(key.to_owned(), shown.clone());
        }
        shown
    }
}

/// About the memory that a proved entry takes.
fn bytes_of(Proved { minimum, .. }: &Proved) -> usize {
    let floats: usize = minimum.units.iter().map(|unit| 128 + unit.face.len() + 8 * unit.b.len()).sum();
    let fractions = match &minimum.exact {
        Exact::Rational { rational } => {
            rational.units.iter().flat_map(|unit| &unit.b).map(|b| b.denom().bits() / 4).sum()
        }
        _ => 0,
    };
    512 + floats + fractions as usize
}

/// An exact residual can take megabytes.
pub(crate) fn with_digest(proved: Proved) -> Proved {
    Proved { identity: digest(proved.identity.as_bytes()), ..proved }
}

/// 128 bits of SHA-256, in hexadecimal.
pub(crate) fn digest(bytes: &[u8]) -> String {
    let (hash, mut half) = (Sha256::digest(bytes), [0; 16]);
    half.copy_from_slice(&hash[..16]);
    format!("{:032x}", u128::from_be_bytes(half))
}
