//! Which figures a result gets.

use std::borrow::Cow;

use landscape::{Enumeration, ListKind};

use super::{
    Figure, curves, discovery,
    frame::{Drawing, Setting},
    groups::Groups,
    heat, losses, observed,
    panels::{Grid, Panel},
    plane, sizes, starts, widths,
};
use crate::{network::Scorer, optimum::with_stand_in};

/// What the figures of one result share.
pub struct Gallery<'a> {
    result: Cow<'a, Enumeration>,
    data: Scorer,
    groups: Groups,
    /// The colour of each minimum.
    pub colors: Vec<&'static str>,
}

impl<'a> Gallery<'a> {
    pub fn of(result: &'a Enumeration) -> Self {
        let (result, data) = (with_stand_in(result), Scorer::new(&result.problem));
        let groups = Groups::of(&result, &data);
        Self { colors: groups.colors(), result, data, groups }
    }

    pub fn overviews(&self, setting: Setting) -> Vec<Figure> {
        let result = &*self.result;
        if result.minima.is_empty() {
            return Vec::new();
        }
        let panels = Vec::from_iter(self.groups.members.iter().map(|members| self.panel(members)));
        let grid = Grid { result, data: &self.data, panels: &panels };
        let (features, is_list) = (result.problem.features(), result.kind != Some(ListKind::Optimum));
        let has_many_units = result.minima.iter().any(|minimum| minimum.units.len() > sizes::FEW_UNITS);
        let grouped = |drawing| self.groups.explained(drawing);
        let drawings = [
            ("widths", result.problem.is_at_every_width().then(|| widths::draw(result))),
            ("starts", result.exploration.as_ref().map(|exploration| starts::draw(result, exploration))),
            ("discovery", result.exploration.as_ref().map(|exploration| discovery::draw(result, exploration))),
            ("fits", Some(grouped(fits(grid)))),
            ("losses", is_list.then(|| losses::draw(result, &self.colors))),
            ("plane", (is_list && features == 1).then(|| grouped(plane::draw(grid)))),
            ("units", (features > 2 || has_many_units).then(|| grouped(sizes::draw(grid)))),
        ];
        drawings.into_iter().filter_map(|(name, drawing)| Some(drawing?.framed(name, result, setting))).collect()
    }

    /// The figure of one minimum.
    pub fn single(&self, index: usize, setting: Setting) -> Figure {
        let members = [index];
        let grid = Grid { result: &self.result, data: &self.data, panels: &[self.panel(&members)] };
        fits(grid).framed(&format!("minimum-{}", index + 1), &self.result, setting)
    }

    fn panel<'m>(&self, members: &'m [usize]) -> Panel<'m> {
        Panel { members, color: self.colors[members[0]] }
    }
}

fn fits(grid: Grid) -> Drawing {
    match grid.result.problem.features() {
        1 => curves::draw(grid),
        2 => heat::draw(grid),
        _ => observed::draw(grid),
    }
}
