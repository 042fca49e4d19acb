//! Writes stationary systems in msolve's file format, for benchmarks: `systems PROBLEM.json FOLDER all|cells`.
//!
//! `PROBLEM.json` is the `problem` of a result. `all` writes the system of every support. `cells` writes ten of three
//! cells and ten of four, drawn with a fixed seed from the cells whose `+` rows have full rank, which are the hardest.

use std::error::Error;

use rand::{SeedableRng, seq::IndexedRandom};
use relu_minima_landscape::{Landscape, Options};

fn subsets<'a>(faces: &[&'a str], most: usize) -> Vec<Vec<&'a str>> {
    faces.iter().fold(vec![Vec::new()], |mut all, &face| {
        all.extend(all.clone().into_iter().filter(|set| set.len() < most).map(|set| [set, vec![face]].concat()));
        all
    })
}

fn text(landscape: &Landscape, support: &[&str]) -> Result<String, Box<dyn Error>> {
    let ideal = landscape.stationary_ideal(support)?;
    let names: Vec<String> = (0..ideal.variables()).map(|v| format!("x{v}")).collect();
    let equations = ideal.generators().iter().map(|equation| {
        let terms = equation.terms().rev().map(|(monomial, coefficient)| {
            let factors =
                names.iter().zip(monomial.exponents()).filter(|(_, e)| **e > 0).map(|(name, e)| format!("*{name}^{e}"));
            format!("{coefficient}{}", factors.collect::<String>())
        });
        terms.collect::<Vec<_>>().join("+").replace("+-", "-")
    });
    Ok(format!("{}\n0\n{}\n", names.join(","), equations.collect::<Vec<_>>().join(",\n")))
}

fn main() -> Result<(), Box<dyn Error>> {
    let [_, problem, folder, which] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err("usage: systems PROBLEM.json FOLDER all|cells".into());
    };
    let landscape = Landscape::new(serde_json::from_str(&std::fs::read_to_string(problem)?)?, Options::default())?;
    let names = landscape.live_faces();
    let mut faces: Vec<&str> = names.iter().map(String::as_str).collect();
    let supports = if which == "all" {
        subsets(&faces, landscape.problem().width()).split_off(1)
    } else {
        faces.retain(|face| !face.contains('0') && face.matches('+').count() > landscape.problem().features());
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(0);
        (0..20).map(|i| faces.choose_multiple(&mut rng, 3 + i / 10).copied().collect()).collect()
    };
    for (number, support) in supports.iter().enumerate() {
        std::fs::write(format!("{folder}/{number:04}.ms"), text(&landscape, support)?)?;
    }
    Ok(())
}
