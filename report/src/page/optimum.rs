//! The report on an optimum, and the section that it adds to another report.

use landscape::Enumeration;

use super::{Sections, captioned, certified::units, table};
use crate::{
    figure::{Gallery, Setting},
    optimum::{Optimum, remarks, terms, with_stand_in},
    words::escaped,
};

const SCOPE: &str = "The lower bound holds for every network of every width, and the network's loss is that of its \
                     weights exactly. <code>relu-minima verify</code> proves both again from the result file. Nothing is \
                     said of other local minima.";

pub fn sections(result: &Enumeration, optimum: Optimum) -> Sections {
    let shown = with_stand_in(result);
    let figures: String = Gallery::of(&shown).overviews(Setting::Page).iter().map(captioned).collect();
    let (units, terms) = (units(&result.problem, &shown.minima[0]), escaped(&terms(result, &shown.minima[0])));
    Sections {
        findings: format!("{} {}", optimum.findings(), remarks(result, optimum).join(" ")),
        body: format!("{figures}<h2>The best network</h2>\n{units}<p>{terms}</p>\n"),
        searched: format!("<h2>What is proved</h2>\n<p>{SCOPE}</p>"),
    }
}

/// How far each network and each entry is above the optimum, if that was added to the result.
pub fn comparison(result: &Enumeration) -> String {
    let Some((optimum, text)) = Optimum::of(result).zip(crate::optimum::comparison(result)) else {
        return String::new();
    };
    let networks = result.networks.iter().zip(1..).map(|(network, number)| (format!("network {number}"), network.loss));
    let minima = result.minima.iter().zip(1..).map(|(minimum, number)| (format!("minimum {number}"), minimum.loss));
    let rows =
        networks.chain(minima).map(|(name, loss)| vec![name, landscape::numbers::loss(loss), optimum.excess(loss)]);
    format!(
        "<h2>Beside the best of any width</h2>\n<p>{text}</p>\n<details><summary>Each of them</summary>{}</details>\n",
        table("data", ["", "loss", "above the best"], rows)
    )
}
