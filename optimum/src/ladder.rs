//! Chooses the level of each pass over the cones, so that a bound is in hand whenever the time runs out.
//!
//! The levels fall so that each pass takes a few times the cones of the last. The clock matters only near the limit.

/// The factor by which the cones should grow from one pass to the next.
const GROWTH: f64 = 5.0;
/// A pass is planned to take at most this share of the time that is left.
const SAFE_SHARE: f64 = 0.8;
/// The level falls by at most this factor, and no pass is made for less than that.
const MOST_FALL: f64 = 4.0;
const LEAST_FALL: f64 = 1.005;

#[derive(Clone, Copy)]
struct Rung {
    level: f64,
    cones: f64,
    seconds: f64,
}

pub struct Ladder {
    last: Rung,
    /// The cones grow like 1 / level to this power.
    power: f64,
    /// The last level at which a pass was given up.
    too_low: Option<f64>,
}

/// The next pass.
pub struct Plan {
    /// At 1 the pass can close the gap.
    pub level: f64,
    pub seconds: f64,
}

impl Ladder {
    /// A ladder from a level that needs no cones.
    pub fn new(level: f64) -> Self {
        Self { last: Rung { level: level.clamp(1.0, 1e100), cones: 0.0, seconds: 0.0 }, power: 1.0, too_low: None }
    }

    /// `None` if no pass that is worth making fits in the time that is left.
    pub fn next(&self, seconds_left: f64) -> Option<Plan> {
        let Rung { level, seconds, .. } = self.last;
        let affordable = SAFE_SHARE * seconds_left / seconds;
        // The last pass should use up the time, since it alone counts.
        let growth = if affordable < GROWTH * GROWTH / 2.0 { affordable } else { GROWTH };
        let mut next = (level / growth.powf(self.power.recip()).min(MOST_FALL)).max(1.0);
        if let Some(too_low) = self.too_low {
            next = next.max((level * too_low).sqrt());
        }
        let is_worthwhile = next * LEAST_FALL < level || next == 1.0;
        let seconds = (seconds * (level / next).powf(self.power)).max(0.1);
        is_worthwhile.then_some(Plan { level: next, seconds })
    }

    pub fn passed(&mut self, level: f64, cones: u64, seconds: f64) {
        let (last, own) = (self.last, Rung { level, cones: cones as f64, seconds });
        if last.cones > 0.0 && level < last.level {
            self.power = ((own.cones / last.cones).ln() / (last.level / level).ln()).max(0.5);
        }
        self.last = own;
    }

    pub fn failed(&mut self, level: f64) {
        self.too_low = Some(level.max(LEAST_FALL));
    }
}
