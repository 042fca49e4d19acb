//! Reading candidates back. Memory never holds more than a few polynomials.

use std::collections::BTreeMap;

use landscape::Candidate;
use serde::Deserialize;

use super::{
    Result, Store,
    checksum::contradicts,
    database::{Param::*, json},
    record::Record,
};

/// Candidates are read a few at a time, so that heartbeats get their turn on the connection.
const PAGE: i64 = 256;
const PAGE_BYTES: i64 = 4 << 20;

/// Short exact forms are kept in memory, up to a limit. They spare the merge a solve where it meets a tie.
const SHORT_BYTES: usize = 256 << 10;
const KEPT_BYTES: usize = 16 << 20;

#[derive(Default)]
pub struct Candidates {
    pub sound: Vec<Listed>,
    /// The numbers of those that are missing or do not match their checksum.
    pub damaged: Vec<i64>,
    /// Whether some have no checksum, so that only the merge's proof can find damage in them.
    pub some_unchecked: bool,
}

/// A stored candidate.
pub struct Listed {
    pub number: i64,
    pub faces: Vec<String>,
    pub has_polynomial: bool,
    /// All of it, unless it is long and has a polynomial.
    pub whole: Option<CandidateJson>,
}

impl Listed {
    /// What the merge gets of it.
    pub fn into_json(self) -> Vec<u8> {
        self.whole.map_or_else(|| json(&Candidate::Support { faces: self.faces }).into_bytes(), |whole| whole.json)
    }
}

/// The JSON of a candidate.
#[derive(Clone)]
pub struct CandidateJson {
    pub json: Vec<u8>,
    /// Whether it matched a checksum. The first release stored none.
    pub is_checked: bool,
}

/// The part of a candidate's JSON that names its faces, in either of its forms.
#[derive(Deserialize)]
struct Outline {
    #[serde(default)]
    faces: Vec<String>,
    #[serde(default)]
    units: Vec<OutlinedUnit>,
}

#[derive(Deserialize)]
struct OutlinedUnit {
    face: String,
}

/// The faces of an exact form, without the cost of parsing its numbers.
pub fn faces_in(json: &[u8]) -> serde_json::Result<Vec<String>> {
    Ok(serde_json::from_slice::<Outline>(json)?.units.into_iter().map(|unit| unit.face).collect())
}

impl Store {
    /// Every candidate of a run. With `keeps_unchecked`, those with no checksum are kept whole however long they are.
    pub(crate) async fn candidates(&self, record: &Record, keeps_unchecked: bool) -> Result<Candidates> {
        let (mut candidates, mut room, mut next) = (Candidates::default(), KEPT_BYTES, 0);
        while next < record.totals.next_candidate() {
            let end = self.page_end(&record.id, next, record.totals.next_candidate().min(next + PAGE)).await?;
            let mut page = self.read_candidates(&record.id, next, end).await?;
            for number in std::mem::replace(&mut next, end)..end {
                match page.remove(&number).map(|stored| (serde_json::from_slice::<Outline>(&stored.json), stored)) {
                    Some((_, withdrawn)) if withdrawn.json.is_empty() => {}
                    Some((Ok(Outline { faces, units }), stored)) => {
                        let (has_polynomial, length) = (!units.is_empty(), stored.json.len());
                        let is_kept =
                            !has_polynomial || length <= room.min(SHORT_BYTES) || keeps_unchecked && !stored.is_checked;
                        room = room.saturating_sub(if is_kept && has_polynomial { length } else { 0 });
                        candidates.some_unchecked |= !stored.is_checked;
                        let faces =
                            if has_polynomial { units.into_iter().map(|unit| unit.face).collect() } else { faces };
                        candidates.sound.push(Listed {
                            number,
                            faces,
                            has_polynomial,
                            whole: is_kept.then_some(stored),
                        });
                    }
                    _ => candidates.damaged.push(number),
                }
            }
        }
        Ok(candidates)
    }

    /// One candidate, unless it is missing or damaged.
    pub(crate) async fn candidate(&self, run: &str, number: i64) -> Result<Option<CandidateJson>> {
        Ok(self.read_candidates(run, number, number + 1).await?.remove(&number))
    }

    /// Where a page that begins at `first` has enough bytes, or else `last`.
    async fn page_end(&self, run: &str, first: i64, last: i64) -> Result<i64> {
        let sql = "SELECT number, CAST(LENGTH(json) AS BIGINT) FROM candidates
                   WHERE run = $1 AND number >= $2 AND number < $3 ORDER BY number";
        let (lengths, mut bytes): (Vec<(i64, i64)>, _) =
            (self.0.fetch(sql, &[Text(run), Integer(first), Integer(last)]).await?, 0);
        let full = lengths.into_iter().find(|(_, length)| {
            bytes += length;
            bytes >= PAGE_BYTES
        });
        Ok(full.map_or(last, |(number, _)| (number + 1).clamp(first + 1, last)))
    }

    /// Those in a range that do not contradict their checksums.
    async fn read_candidates(&self, run: &str, first: i64, end: i64) -> Result<BTreeMap<i64, CandidateJson>> {
        let sql = "SELECT number, json, {checksum} FROM candidates WHERE run = $1 AND number >= $2 AND number < $3";
        let rows: Vec<(i64, Vec<u8>, Option<i64>)> =
            self.0.fetch(sql, &[Text(run), Integer(first), Integer(end)]).await?;
        let sound = rows
            .into_iter()
            .filter(|(number, json, sum)| !contradicts(*sum, &[Text(run), Integer(*number), Bytes(json)]));
        Ok(sound.map(|(number, json, sum)| (number, CandidateJson { json, is_checked: sum.is_some() })).collect())
    }
}
