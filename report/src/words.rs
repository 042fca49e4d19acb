//! The sentences that the terminal table and the page share.

use landscape::{
    Enumeration, Exact, Loss, Minimum, OutputBias, Problem, Reason, Rejected, Scaling, Unfinished, Unit,
    numbers::{counted, counted_as, exact, float, grouped, label, short, weight},
};
use num_traits::{Signed, Zero};

use crate::{segments::Segments, spare::has_dead_units};

/// More rows on one kink are only counted.
const NAMED_ROWS: usize = 4;

/// A name from a user's file with no character that could steer a terminal or break XML.
pub fn printable(name: &str) -> String {
    name.chars().map(|c| if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') { ' ' } else { c }).collect()
}

/// Text that stays text in HTML and SVG. Line ends are kept.
pub fn escaped(text: &str) -> String {
    let text = text.split('\n').map(printable).collect::<Vec<_>>().join("\n");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

pub fn headline(result: &Enumeration) -> String {
    let problem = &result.problem;
    if result.kind == Some(landscape::ListKind::Optimum) {
        return format!(
            "The optimum over all widths for {}, λ = {}",
            counted(problem.rows(), "point"),
            problem.lambda()
        );
    }
    let scope = match result.kind {
        _ if !result.unfinished.is_empty() => " found so far".to_owned(),
        Some(landscape::ListKind::Best) => " of lowest loss".to_owned(),
        Some(_) => match &result.exploration {
            Some(exploration) => format!(" from {}", counted(exploration.starts, "start")),
            None => format!(" from {}", counted(result.networks.len(), "network")),
        },
        None => String::new(),
    };
    format!(
        "{}{scope} for {}, {}, λ = {}",
        counted(result.minima.len(), "local minimum"),
        counted(problem.rows(), "point"),
        if problem.is_at_every_width() { "every width".to_owned() } else { format!("L = {}", problem.width()) },
        problem.lambda()
    )
}

/// The function that the weights describe, and what became of its output bias.
pub fn model(problem: &Problem) -> String {
    let names: Vec<String> = problem.x_names().iter().map(|name| printable(name)).collect();
    let x = if let [name] = &names[..] { name.clone() } else { format!("({})", names.join(", ")) };
    let bias = match problem.output_bias() {
        bias if bias.is_trained() => "bias + ".to_owned(),
        _ if problem.mean().is_zero() => String::new(),
        _ => short(float(problem.mean()), 6) + " + ",
    };
    let model = problem.model();
    let is_zero = model.output_bias == OutputBias::Mean && problem.mean().is_zero();
    let (units, of_bias, zero) =
        (model.units_in_words(&x), model.bias_in_words(), if is_zero { ", which is 0" } else { "" });
    format!("{} ≈ {bias}{units}, with {of_bias}{zero}", printable(problem.y_name()))
}

/// What is minimised.
pub fn loss(problem: &Problem) -> String {
    match problem.loss() {
        _ if !problem.lambda().is_zero() => format!("loss = {}", problem.model().loss_in_words()),
        Loss::Mean => "loss = mean of squared errors".to_owned(),
        _ => "loss = sum of squared errors".to_owned(),
    }
}

/// What an entry stands for, if the list is by fit.
pub fn by_fit(result: &Enumeration) -> Option<&'static str> {
    (result.by_fit && result.kind != Some(landscape::ListKind::Optimum)).then_some(match result.is_searched() {
        false => "listed by fit: an entry stands for the local minima that have its values on the data",
        true => "listed by fit: of the minima with the same values on the data, one with the fewest units is shown",
    })
}

/// What is proved of the minima that a cut list leaves out.
pub fn cut(result: &Enumeration) -> Option<String> {
    let (problem, count) = (&result.problem, result.minima.len());
    let last = result.minima.last().filter(|_| problem.best().is_some_and(|best| count >= best));
    Some(match (last, problem.max_loss()) {
        _ if result.kind != Some(landscape::ListKind::Best) || !result.unfinished.is_empty() => return None,
        (Some(last), _) => format!("every other minimum has a loss above {}", landscape::numbers::loss(last.loss)),
        (None, Some(most)) if count == 0 => format!("every minimum has a loss above {}", exact(most)),
        (None, Some(most)) => format!("every other minimum has a loss above {}", exact(most)),
        (None, None) => "there is no other minimum".to_owned(),
    })
}

/// The skip's weights, as `w = 1.5`, if there is one.
pub fn skip(minimum: &Minimum) -> Option<String> {
    (!minimum.skip.is_empty()).then(|| format!("w = {}", slope(&minimum.skip)))
}

/// How the columns were standardised, or nothing.
pub fn scalings(problem: &Problem) -> String {
    let names = problem.x_names().iter().map(String::as_str).chain([problem.y_name()]);
    let formula = |(name, Scaling { center, scale, .. }): (&str, &Scaling)| {
        let sign = if center.is_negative() { '+' } else { '−' };
        format!("({} {sign} {}) / {}", printable(name), exact(&center.abs()), exact(scale))
    };
    let formulas: Vec<String> = names.zip(problem.scalings()).map(formula).collect();
    if formulas.is_empty() { String::new() } else { format!("the columns are standardized to {}", formulas.join(", ")) }
}

/// A minimum's breakpoints and slopes, where its model is one that people fit broken lines with.
pub fn segments(problem: &Problem, minimum: &Minimum) -> Option<String> {
    let units = if problem.scalings().is_empty() { "" } else { " (in the data's own units)" };
    Segments::shown(problem, minimum).map(|segments| segments.in_words() + units)
}

/// One sentence that accounts for every indicator matrix.
pub fn coverage(result: &Enumeration) -> String {
    let coverage = &result.coverage;
    if coverage.indicator_matrices.is_zero() {
        let settled = if result.unfinished.is_empty() { "all were settled" } else { "some were NOT solved" };
        return format!("Of the sets of activation patterns that the units can have, {settled}");
    }
    let unsolved = if result.unfinished.is_empty() {
        String::new()
    } else {
        format!(" + {} NOT solved", grouped(coverage.unsolved))
    };
    let too_many = match &coverage.too_many_units {
        none if none.is_zero() => String::new(),
        some => format!(" + {} with more units than points", grouped(some)),
    };
    let power = result.problem.rows().saturating_mul(result.problem.width());
    let others = format!(
        "{too_many} + {} by symmetry + {} solved{unsolved}",
        grouped(&coverage.by_symmetry),
        grouped(coverage.solved)
    );
    match (grouped(&coverage.indicator_matrices), grouped(&coverage.no_interior)) {
        // Once they are rounded, the two numbers are the same.
        (all, no_interior) if all == no_interior => {
            format!("2^{power} indicator matrices: {} + the rest with no interior", &others[" + ".len()..])
        }
        (all, no_interior) => format!("2^{power} = {all} indicator matrices: {no_interior} with no interior{others}"),
    }
}

/// What the list holds, in a sentence or two.
pub fn findings(result: &Enumeration) -> String {
    let cut = cut(result).map(|cut| format!("The list is cut: {cut}."));
    let (Some(first), Some(last)) = (result.minima.first(), result.minima.last()) else {
        return cut.unwrap_or_default();
    };
    let (total, lowest) = (result.minima.len(), result.minima.iter().take_while(|m| m.loss == first.loss).count());
    let found = if first.global { "" } else { " found" };
    let mut text = format!("The least loss{found} is {}, at {}.", label(first.loss, 6), counted(lowest, "minimum"));
    if first.unimprovable {
        text += " No wider network does better.";
    }
    if total > lowest {
        let others = counted_as(total - lowest, "other minimum has a loss", "other minima have losses");
        text += &format!(" {others} of up to {}.", label(last.loss, 6));
    }
    text.extend(cut.map(|cut| format!(" {cut}")));
    match result.minima.iter().filter(|minimum| minimum.dimension > 0).count() {
        0 => text,
        continua => text + &format!(" The list has {}.", counted(continua, "continuum")),
    }
}

/// The warning on a result that may be short, unless it is partial by design.
pub fn incomplete(result: &Enumeration) -> Option<String> {
    let partitions = if result.coverage.unsolved == 1 { "partition was" } else { "partitions were" };
    (!result.unfinished.is_empty() || !result.complete && result.kind.is_none()).then(|| {
        format!(
            "INCOMPLETE: {} {partitions} not solved. Minima may be missing, the global one among them.",
            grouped(result.coverage.unsolved)
        )
    })
}

pub fn unfinished(range: &Unfinished) -> String {
    let (first, last) = (printable(&range.first), printable(&range.last));
    match range.end.saturating_sub(1) {
        end if end == range.start => format!("partition {end} ({first})"),
        end => format!("partitions {} ({first}) to {end} ({last})", range.start),
    }
}

/// `global` or `local`, then whatever else sets the minimum apart.
pub fn kind(minimum: &Minimum) -> String {
    let flags = [(minimum.unimprovable, ", unimprovable"), (minimum.flat, ", flat")];
    let rest: String = flags.iter().filter(|(set, _)| *set).map(|(_, word)| *word).collect();
    format!("{}{rest}", if minimum.global { "global" } else { "local" })
}

/// What a minimum of positive dimension consists of.
pub fn continuum(minimum: &Minimum, problem: &Problem) -> Option<String> {
    if let Exact::Flat { vertices } = &minimum.exact {
        let numbers: Vec<String> = vertices.iter().map(|index| format!("#{}", index + 1)).collect();
        return Some(format!("one point of the flat set between {}", numbers.join(", ")));
    }
    if let Exact::Free { free_units } = &minimum.exact {
        return Some(format!(
            "one point of a flat set, on which the sizes of {} are free",
            counted(free_units.len(), "unit")
        ));
    }
    if minimum.flat {
        return Some("one of many places for its units that give this fit".to_owned());
    }
    let width = problem.width();
    match minimum.units.len() {
        0 if problem.has_skip() => Some("the linear fit, with no unit in use".to_owned()),
        0 if problem.is_listed_by_fit() => Some("the constant fit, with no unit in use".to_owned()),
        units if units > 0 && problem.is_at_every_width() => {
            let survives = minimum.unimprovable || has_dead_units(problem);
            Some(format!(
                "from L = {units} on; {} with a spare unit at zero",
                if survives { "also" } else { "a saddle" }
            ))
        }
        units if units < width && has_dead_units(problem) => {
            Some(format!("{} in {width} slots, split or beside dead ones", counted(units, "unit")))
        }
        0 => Some("the origin, where every weight is zero".to_owned()),
        units if units < width => Some(format!("{} split among {width} slots", counted(units, "unit"))),
        _ => None,
    }
}

/// The entries of b, as `1.5` or `(1.5, -2)`.
pub fn slope(b: &[f64]) -> String {
    let entries: Vec<String> = b.iter().map(|&entry| weight(entry)).collect();
    if b.len() == 1 { entries.concat() } else { format!("({})", entries.join(", ")) }
}

/// Where b·x + c = 0, and which rows of the data lie there.
pub fn kink(unit: &Unit) -> String {
    let rows: Vec<String> = unit.face.match_indices('0').map(|(index, _)| (index + 1).to_string()).collect();
    let place = match &rows[..] {
        [] if unit.face.contains('-') && unit.face.contains('+') => "between points".to_owned(),
        [] => "outside the data".to_owned(),
        [row] => format!("on row {row}"),
        rows if rows.len() <= NAMED_ROWS => format!("on rows {}", rows.join(", ")),
        rows => format!("on {} rows", grouped(rows.len())),
    };
    match unit.b[..] {
        _ if unit.b.iter().all(|&b| b == 0.0) => "none (constant)".to_owned(),
        [b] => format!("{} {place}", short(-unit.c / b, 6)),
        _ => place,
    }
}

pub fn reason(point: &Rejected) -> &'static str {
    match point.reason {
        Reason::ZeroUnit => "a zero unit can grow",
        _ => "a unit can leave its face",
    }
}

/// The direction in which the loss falls.
pub fn descent(point: &Rejected) -> String {
    let descent = &point.descent;
    let unit =
        if descent.unit < point.units.len() { format!("unit {}", descent.unit + 1) } else { "a zero unit".to_owned() };
    format!("descent: move {unit} into {} by {}", printable(&descent.face), weights(descent.a, &descent.b, descent.c))
}

pub fn weights(a: f64, b: &[f64], c: f64) -> String {
    format!("a = {}, b = {}, c = {}", weight(a), slope(b), weight(c))
}

/// The heading over the rejected points.
pub fn rejected(number: usize) -> String {
    counted_as(number, "stationary point that is not a minimum", "stationary points that are not minima")
}
