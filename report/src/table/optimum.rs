//! The table of the optimum: the best network's units, and last the bound, which so stays on the screen.

use landscape::{Enumeration, numbers::counted};

use super::{
    certified::units,
    screen::{Ink, Screen},
};
use crate::optimum::{Optimum, comparison, remarks, terms, with_stand_in};

pub fn write(result: &Enumeration, optimum: Optimum, screen: &mut Screen) {
    let shown = with_stand_in(result);
    let best = &shown.minima[0];
    screen.empty_line();
    if !best.units.is_empty() {
        screen.sentence(
            Ink::Plain,
            &format!("The network has {}, from the largest down:", counted(best.units.len(), "unit")),
        );
        units(&result.problem, best, screen);
    }
    screen.sentence(Ink::Plain, &terms(result, best));
    screen.empty_line();
    screen.sentence(if optimum.is_closed() { Ink::Green } else { Ink::Red }, &optimum.findings());
    remarks(result, optimum).into_iter().for_each(|remark| screen.sentence(Ink::Plain, remark));
}

/// The end of another table, if the optimum was added to its result.
pub fn compare(result: &Enumeration, screen: &mut Screen) {
    if let Some(comparison) = comparison(result) {
        screen.empty_line();
        screen.sentence(Ink::Plain, &comparison);
    }
}
