//! The report: one HTML page with no scripts that fetches nothing.

mod certified;
mod exact;
mod explored;
mod optimum;

use landscape::{Coverage, Enumeration, Exact, Minimum, Problem, Unit, numbers};

use crate::{
    certified::{SCOPE, tally},
    explored::estimate,
    figure::{Figure, Gallery, Setting},
    network::parts,
    words::{self, escaped},
};

const STYLE: &str = include_str!("style.css");
/// Minima past this number or these bytes have no figure in the page, which would otherwise be slow to open.
const MAX_SINGLES: usize = 1000;
const MAX_BYTES_WITH_SINGLES: usize = 32 << 20;

/// The report on a result, as one self-contained page.
pub fn html(result: &Enumeration) -> String {
    let (title, model) = (escaped(&words::headline(result)), escaped(&words::model(&result.problem)));
    let Sections { findings, body, searched } = match crate::optimum::Optimum::alone(result) {
        Some(best) => optimum::sections(result, best),
        None => sections(result),
    };
    format!(
        r#"<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{title}</title>
<style>{STYLE}</style>
</head>
<body>
<h1>{title}</h1>
{warning}<p class="lead">{findings}</p>
<p>The model is {model}, and {loss}.{scalings}{by_fit}</p>
{body}{data}
{searched}
<footer>Made by relu-minima. The method extends Fukasaku, Kabata and Okuno, <cite>Algebraic Approach to
Ridge-Regularized Mean Squared Error Minimization in Minimal ReLU Neural Network</cite>, arXiv:2508.17783.</footer>
</body>
</html>
"#,
        warning = warning(result),
        loss = words::loss(&result.problem),
        scalings = match escaped(&words::scalings(&result.problem)) {
            none if none.is_empty() => none,
            scalings => format!(" Throughout, {scalings}."),
        },
        by_fit = words::by_fit(result).map(|sentence| format!(" Minima are {sentence}.")).unwrap_or_default(),
        data = data(&result.problem),
    )
}

/// The parts of the page that depend on the kind of result.
struct Sections {
    findings: String,
    body: String,
    searched: String,
}

fn sections(result: &Enumeration) -> Sections {
    let gallery = Gallery::of(result);
    let figures: String = gallery.overviews(Setting::Page).iter().map(captioned).collect();
    let proved = |scope: &str| format!("<h2>What is proved</h2>\n<p>{scope}</p>");
    let (counts, ends, searched) = match &result.exploration {
        Some(exploration) => {
            let counts = format!("{} {}", crate::explored::tally(result, exploration), estimate(exploration));
            (counts, explored::starts(result, exploration), proved(crate::explored::SCOPE))
        }
        None if !result.is_searched() => (tally(result), certified::networks(result), proved(SCOPE)),
        None => (String::new(), String::new(), searched(result)),
    };
    Sections {
        findings: format!("{counts} {}", words::findings(result)).trim().to_owned(),
        body: [ends, optimum::comparison(result), figures, minima(result, &gallery), rejected(result)].concat(),
        searched,
    }
}

fn searched(result: &Enumeration) -> String {
    const MATRICES: &str = "<p>An indicator matrix says which units are active on which points, and each one is accounted \
        for. Those with no interior hold no open set of weights, and those counted by symmetry only reorder the units of \
        a solved one.</p>\n";
    // A search of sets counts no matrices.
    let terms = if result.coverage == Coverage::default() { "" } else { MATRICES };
    format!("<h2>What was searched</h2>\n{terms}<p>{}.</p>", words::coverage(result))
}

fn captioned(figure: &Figure) -> String {
    format!("<figure>{}<figcaption>{}</figcaption></figure>\n", figure.svg, escaped(&figure.caption))
}

fn warning(result: &Enumeration) -> String {
    let Some(warning) = words::incomplete(result) else { return String::new() };
    let item = |range| format!("<li>{}</li>", escaped(&words::unfinished(range)));
    let items: String = result.unfinished.iter().map(item).collect();
    format!("<div class=\"warning\" role=\"alert\"><strong>{warning}</strong><ul>{items}</ul></div>\n")
}

fn minima(result: &Enumeration, gallery: &Gallery) -> String {
    let (mut forms, mut entries) = (exact::Writer::default(), String::new());
    for (index, minimum) in result.minima.iter().enumerate() {
        let remark = words::continuum(minimum, &result.problem);
        // A list from training has no polynomials to ask for.
        let has_form = result.is_searched() || matches!(minimum.exact, Exact::Rational { .. });
        let has_figure = index < MAX_SINGLES && entries.len() < MAX_BYTES_WITH_SINGLES;
        entries += &format!(
            "<details id=\"minimum-{}\"><summary class=\"row\">{}</summary><div class=\"entry\">{}<div>{}{}\
             <p>{}</p></div>{}</div></details>\n",
            index + 1,
            summary(result, index, gallery.colors[index]),
            if has_figure { gallery.single(index, Setting::Entry).svg } else { String::new() },
            if result.is_searched() { units(&minimum.units) } else { certified::units(&result.problem, minimum) },
            remark.map(|remark| format!("<p>This is {}.</p>", escaped(&remark))).unwrap_or_default(),
            terms(&result.problem, minimum),
            if has_form { forms.write(index, &minimum.exact) } else { String::new() },
        );
    }
    let exact = if result.is_searched() { " and their exact form" } else { "" };
    let last = if result.is_searched() { "kinks" } else { "" };
    let scope =
        if result.by_fit { "all the local minima that have its fit" } else { "all orders and splittings of its units" };
    format!(
        "<h2>Minima</h2>\n<p>Each row stands for {scope}. It opens to the weights\
         {exact}. A minimum is <em>unimprovable</em> if no network of any width has a lower loss.</p>\n\
         <div class=\"row heading\"><span>#</span><span>loss</span><span>dim</span><span>kind</span><span>{last}</span>\
         </div>\n{entries}"
    )
}

fn terms(problem: &Problem, minimum: &Minimum) -> String {
    let parts = parts(problem, minimum);
    let [error, penalty, reduced] = [parts.squared_error, parts.penalty, minimum.reduced_loss].map(numbers::loss);
    let bias = numbers::weight(parts.bias);
    let skip = words::skip(minimum).map(|skip| format!(", and skip {skip}")).unwrap_or_default();
    let segments =
        words::segments(problem, minimum).map(|line| format!(" As a broken line: {line}.")).unwrap_or_default();
    format!(
        "Output bias {bias}{skip}. Squared error {error} and penalty {penalty}. Reduced loss (R³-MSE) {reduced}.{segments}"
    )
}

fn summary(result: &Enumeration, index: usize, color: &str) -> String {
    let minimum = &result.minima[index];
    let kinks = if result.is_searched() {
        let kinks = || Vec::from_iter(minimum.units.iter().map(words::kink)).join(" · ");
        words::segments(&result.problem, minimum).unwrap_or_else(kinks)
    } else {
        certified::outline(result, index)
    };
    format!(
        "<span><i style=\"background:{}\"></i>{}</span><span>{}</span><span>{}</span><span{}>{}</span><span>{}</span>",
        color,
        index + 1,
        numbers::loss(minimum.loss),
        minimum.dimension,
        if minimum.global { " class=\"global\"" } else { "" },
        words::kind(minimum),
        kinks,
    )
}

/// A table of text, which it escapes.
fn table(
    class: &str,
    headings: impl IntoIterator<Item = impl AsRef<str>>,
    rows: impl Iterator<Item = Vec<String>>,
) -> String {
    let cell = |tag: &str, text: &str| format!("<{tag}>{}</{tag}>", escaped(text));
    let headings: String = headings.into_iter().map(|heading| cell("th", heading.as_ref())).collect();
    let row = |row: Vec<String>| format!("<tr>{}</tr>", row.iter().map(|text| cell("td", text)).collect::<String>());
    format!("<table class=\"{class}\"><tr>{headings}</tr>{}</table>", rows.map(row).collect::<String>())
}

fn units(units: &[Unit]) -> String {
    let row = |unit: &Unit| {
        vec![
            unit.face.clone(),
            numbers::weight(unit.a),
            words::slope(&unit.b),
            numbers::weight(unit.c),
            words::kink(unit),
        ]
    };
    if units.is_empty() {
        String::new()
    } else {
        table("units", ["face", "a", "b", "c", "kink"], units.iter().map(row))
    }
}

fn rejected(result: &Enumeration) -> String {
    let Some(points) = &result.rejected else { return String::new() };
    let rows = points.iter().zip(1..).map(|(point, number): (_, usize)| {
        let unit = |unit: &Unit| format!("{}  {}", unit.face, words::weights(unit.a, &unit.b, unit.c));
        let units = point.units.iter().map(unit).collect::<Vec<_>>().join("\n");
        let why = format!("{}\n{}", words::reason(point), words::descent(point));
        vec![number.to_string(), numbers::loss(point.loss), units, why]
    });
    format!(
        "<h2>Other stationary points</h2>\n<details><summary>{}</summary>{}</details>\n",
        words::rejected(points.len()),
        table("rejected", ["#", "loss", "units", "reason"], rows)
    )
}

fn data(problem: &Problem) -> String {
    let headings = ["row"].into_iter().chain(problem.x_names().iter().map(String::as_str)).chain([problem.y_name()]);
    let rows = problem.x().iter().zip(problem.y()).zip(1..).map(|((x, y), number): (_, usize)| {
        [number.to_string()].into_iter().chain(x.iter().chain([y]).map(numbers::exact)).collect()
    });
    format!(
        "<h2>Data</h2>\n<details><summary>{}</summary>{}</details>",
        numbers::counted(problem.rows(), "row"),
        table("data", headings, rows)
    )
}
