//! The places that a minimum may still use.

use super::line::{Line, Place};

/// One bit for each place, in their order.
#[derive(Clone)]
pub struct Allowed {
    words: Vec<u64>,
    faces: usize,
}

impl Allowed {
    /// Every live face, with either sign.
    pub fn all(line: &Line) -> Self {
        Self::of(
            line,
            (1..line.faces() - 1).flat_map(|face| [false, true].map(|is_negative| Place { is_negative, face })),
        )
    }

    pub fn of(line: &Line, places: impl IntoIterator<Item = Place>) -> Self {
        let mut allowed = Self { words: vec![0; (2 * line.faces()).div_ceil(64)], faces: line.faces() };
        for place in places {
            let (word, bit) = allowed.bit(place).expect("the place is on the line");
            allowed.words[word] |= bit;
        }
        allowed
    }

    /// The word of a place and its bit there, unless it is past the end.
    fn bit(&self, place: Place) -> Option<(usize, u64)> {
        let bit = place.face + self.faces * usize::from(place.is_negative);
        (place.face < self.faces).then_some((bit / 64, 1 << (bit % 64)))
    }

    pub fn has(&self, place: Place) -> bool {
        self.bit(place).is_some_and(|(word, bit)| self.words[word] & bit != 0)
    }

    pub fn remove(&mut self, place: Place) {
        if let Some((word, bit)) = self.bit(place) {
            self.words[word] &= !bit;
        }
    }

    pub fn neighbours_of(&self, place: Place) -> impl Iterator<Item = Place> {
        place.neighbours().map(move |face| Place { face, ..place }).filter(|&own| self.has(own))
    }

    pub fn without_neighbours_of(&self, place: Place) -> Self {
        let mut rest = self.clone();
        place.neighbours().for_each(|face| rest.remove(Place { face, ..place }));
        rest
    }

    /// Whether a place is in the closure of one that is allowed.
    pub fn reaches(&self, place: Place) -> bool {
        let has = |face| self.has(Place { face, ..place });
        has(place.face) || !place.is_cell() && (has(place.face + 1) || place.face.checked_sub(1).is_some_and(has))
    }

    pub fn iter(&self) -> impl Iterator<Item = Place> {
        let bits = self.words.iter().enumerate().flat_map(|(index, &word)| {
            let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
            rests.take_while(|&rest| rest != 0).map(move |rest| 64 * index + rest.trailing_zeros() as usize)
        });
        bits.map(|bit| match bit.checked_sub(self.faces) {
            Some(face) => Place { is_negative: true, face },
            None => Place { is_negative: false, face: bit },
        })
    }
}
