//! The steepest way along a face, where only the penalised weights count towards a step's length.
//!
//! That is the projection on the kernel, unless c is free. Then the unit's first `0` point x₀ fixes c = −b·x₀, and what is
//! left is a unit with no bias on the rows x − x₀. With no `0` point the unit **slides**: its c is an unpenalised column,
//! and here it is 0, as if x₀ were the origin.

use std::borrow::Cow;

use landscape::alone::dot;
use num_bigint::BigInt;

use crate::{
    data::Data,
    face::{Face, Span},
};

pub struct Frame<'a> {
    /// The span of the `0` rows, less x₀ if c is free.
    span: Cow<'a, Span>,
    /// A positive multiple of (x₀, 1), if c is free.
    anchor: Option<Vec<BigInt>>,
    pub volume: BigInt,
    pub slides: bool,
}

impl<'a> Frame<'a> {
    pub fn new(data: &Data, face: &'a Face) -> Self {
        let own = &face.kernel.span;
        if !data.floats.has_free_c() {
            return Self { span: Cow::Borrowed(own), anchor: None, volume: own.volume.clone(), slides: false };
        }
        let features = data.problem.features();
        let origin = || (0..=features).map(|axis| u8::from(axis == features).into()).collect();
        let (anchor, mut span): (Vec<BigInt>, _) = (own.basis.first().cloned().unwrap_or_else(origin), Span::default());
        for row in own.basis.iter().skip(1) {
            span.insert(&Vec::from_iter(row.iter().zip(&anchor).take(features).map(|(x, x0)| x - x0)));
        }
        let volume = &span.volume * anchor[features].pow(2);
        Self { span: Cow::Owned(span), anchor: Some(anchor), volume, slides: own.basis.is_empty() }
    }

    /// `volume` times the h in the kernel whose penalised part has h·e = `gradient`·e for each e of the kernel. It is a
    /// symmetric linear map.
    pub fn project(&self, gradient: &[BigInt]) -> Vec<BigInt> {
        let Some([anchor @ .., one]) = self.anchor.as_deref() else { return self.span.beside(gradient) };
        let shifted = gradient.iter().zip(anchor).map(|(slope, x0)| slope * one - &gradient[anchor.len()] * x0);
        let b = self.span.beside(&Vec::from_iter(shifted));
        b.iter().map(|entry| entry * one).chain([-dot(&b, anchor)]).collect()
    }
}
