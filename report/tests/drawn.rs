//! What the figures show of real results.

use landscape::{Enumeration, Exploration, HiddenBias, OutputBias, Reached};
use relu_minima_report::{Figure, figures, html};
use roxmltree::{Document, Node};

use super::{FIVE, XOR, figure, problem, solve, solve_with};

#[test]
fn each_number_of_features_gets_its_figures() {
    let names = |result: &Enumeration| figures(result).map(|figure| figure.name).collect::<Vec<_>>().join(" ");
    assert_eq!(names(&solve("0 1, 1 1", 2, "1")), "fits.svg losses.svg plane.svg minimum-1.svg");
    assert!(names(&solve(XOR, 1, "1/10")).starts_with("fits.svg losses.svg minimum-1.svg"));
    assert_eq!(
        names(&solve("1 0 0 1, 0 1 2 -1", 1, "1/10")),
        "fits.svg losses.svg units.svg minimum-1.svg minimum-2.svg"
    );
}

#[test]
fn figures_are_sound_at_any_scale() {
    let tiny = format!("1/1{}", "0".repeat(400));
    let results = [
        solve(FIVE, 2, "1/100"),
        solve(XOR, 2, "1/10"),
        solve("3 2", 1, "1"),
        solve("1 0 0 1, 0 1 2 1", 1, "1/10"),
        solve_with(problem("3 2", 1, "1").at_every_width(), false, 0),
        solve_with(problem(&format!("0 0, 1 {tiny}, 2 0"), 1, "0").at_every_width(), false, 0),
        solve(&format!("0 0, {tiny} 1, 1 0"), 1, "1/10"),
    ];
    for figure in results.iter().flat_map(figures) {
        Document::parse(&figure.svg).unwrap();
        assert!(!figure.svg.contains("NaN") && !figure.svg.contains("inf"), "{}", figure.svg);
        assert!(Figure::is_name(&figure.name) && Figure::is_ours(&figure.svg));
    }
}

fn corners(line: Node) -> Vec<(f64, f64)> {
    let pair = |pair: &str| pair.split_once(',').map(|(x, y)| (x.parse().unwrap(), y.parse().unwrap())).unwrap();
    line.attribute("points").unwrap().split_whitespace().map(pair).collect()
}

fn distance_to_line((x, y): (f64, f64), line: &[(f64, f64)]) -> f64 {
    let (dx, dy) = (line[1].0 - line[0].0, line[1].1 - line[0].1);
    ((x - line[0].0) * dy - (y - line[0].1) * dx).abs() / dx.hypot(dy)
}

fn center(circle: Node) -> (f64, f64) {
    ["cx", "cy"].map(|name| circle.attribute(name).unwrap().parse().unwrap()).into()
}

/// The elements of a figure without its heading and its key.
fn plot<'a>(svg: &'a Document) -> impl Iterator<Item = Node<'a, 'a>> {
    svg.descendants().find(|node| node.has_attribute("transform")).unwrap().descendants()
}

fn with<'a>(svg: &'a Document, attribute: &'a str, value: &'a str) -> impl Iterator<Item = Node<'a, 'a>> {
    plot(svg).filter(move |node| node.attribute(attribute) == Some(value))
}

#[test]
fn units_with_a_kink_on_a_point_are_drawn_on_its_ray() {
    let text = figure(&solve(FIVE, 2, "1/100"), "plane.svg");
    let svg = Document::parse(&text).unwrap();
    let rays: Vec<_> = with(&svg, "stroke", "#dddddd").map(corners).collect();
    let triangles: Vec<_> = with(&svg, "fill", "#d55e00").map(corners).collect();
    let units: Vec<_> = triangles.iter().map(|t| (t[0].0, t[0].1 + (t[1].1 - t[0].1) / 1.6)).collect();
    // The first unit has a > 0, so its tip is above its base.
    assert_eq!(Vec::from_iter(triangles.iter().map(|t| t[0].1 < t[1].1)), [true, false]);
    // Each of the six panels has its rays in order of x, and the global minimum has its kinks at −0.71 and −1.
    assert_eq!(rays.len(), 6 * 5);
    assert!(distance_to_line(units[0], &rays[1]) < 0.2 && distance_to_line(units[1], &rays[0]) < 0.2);
    assert!(distance_to_line(units[0], &rays[0]) > 10.0);
}

#[test]
fn kink_lines_pass_through_their_points() {
    let result = solve(XOR, 1, "1/10");
    let text = figure(&result, "minimum-1.svg");
    let svg = Document::parse(&text).unwrap();
    let line = corners(with(&svg, "stroke-width", "1.10").next().unwrap());
    let on_line =
        plot(&svg).filter(|node| node.has_tag_name("circle")).map(|point| distance_to_line(center(point), &line) < 0.2);
    let expected: Vec<bool> = result.minima[0].units[0].face.chars().map(|sign| sign == '0').collect();
    assert!(expected.contains(&true) && on_line.eq(expected));
}

#[test]
fn a_heat_map_has_the_colour_of_each_point_that_it_fits() {
    let text = figure(&solve(XOR, 4, "1/1000"), "minimum-1.svg");
    let svg = Document::parse(&text).unwrap();
    let holds = |polygon: &Node, (x, y): (f64, f64)| {
        let corners = corners(*polygon);
        let sides = corners.iter().zip(corners.iter().cycle().skip(1));
        sides.into_iter().all(|(a, b)| (b.0 - a.0) * (y - a.1) - (b.1 - a.1) * (x - a.0) <= 20.0)
    };
    for point in plot(&svg).filter(|node| node.has_tag_name("circle")) {
        let mut under = svg.descendants().filter(|node| node.has_tag_name("polygon") && holds(node, center(point)));
        assert!(under.any(|band| band.attribute("fill") == point.attribute("fill")));
    }
    assert!(with(&svg, "fill", "#f7f7f7").count() > 0 && with(&svg, "fill", "#3a70b5").count() > 2);
}

/// All the text that is drawn, with a space between two lines.
fn words(svg: &str) -> String {
    let svg = Document::parse(svg).unwrap();
    Vec::from_iter(svg.descendants().filter(|node| node.has_tag_name("text")).filter_map(|node| node.text())).join(" ")
}

#[test]
fn a_figure_alone_states_its_problem_and_has_a_key() {
    let posed = problem(FIVE, 2, "1/100").with_output_bias(OutputBias::Free);
    for figure in figures(&solve_with(posed, false, 0)) {
        let text = words(&figure.svg);
        let key = ["a > 0", "a < 0", "isolated point"].iter().any(|meaning| text.contains(meaning));
        let parts =
            ["5 points, L = 2, λ = 1/100", "bias trained and not penalised", "loss = sum of squared errors + λ"];
        assert!(text.starts_with("The ") && key && parts.iter().all(|part| text.contains(part)), "{text}");
    }
}

#[test]
fn a_long_list_shows_its_best_and_names_what_shares_a_panel() {
    let wavy = (0..16).map(|i| format!("{i} {}", 40 * (i - 8_i32).abs() + i * i * 7 % 11));
    let result = solve(&Vec::from_iter(wavy).join(", "), 3, "1/100");
    let text = figure(&result, "fits.svg");
    let svg = Document::parse(&text).unwrap();
    let number = |text: &str| text.parse::<usize>().unwrap();
    let (mut firsts, mut others) = (Vec::new(), Vec::new());
    for line in svg.descendants().filter(|node| node.has_tag_name("text")).filter_map(|node| node.text()) {
        firsts.extend(line.strip_prefix('#').and_then(|line| line.split_once(" · ")).map(|(first, _)| number(first)));
        for run in line.strip_prefix("also #").into_iter().flat_map(|runs| runs.split(", ")) {
            let (from, to) = run.split_once('–').unwrap_or((run, run));
            others.extend((number(from)..=number(to)).map(|other| (firsts[firsts.len() - 1], other)));
        }
    }
    assert!(firsts.starts_with(&[1, 2, 3, 4]) && firsts.len() <= 16 && !others.is_empty(), "{}", words(&text));
    let loss = |number: usize| result.minima[number - 1].loss;
    assert!(others.iter().all(|&(first, other)| first < other && loss(other) <= 1.01 * loss(first)));
    let rest = result.minima.len() - firsts.len() - others.len();
    assert_eq!(rest > 0, words(&text).contains(&format!(" {rest} minima have no panel")));
    assert!(html(&result).find("The least loss is") < html(&result).find("indicator matri"));
}

#[test]
fn every_kink_has_a_mark_even_outside_the_data() {
    let result = solve_with(problem("1 11, 2 12, 3 14, 4 13", 2, "1").uncentered(), false, 0);
    let mut outside = 0;
    for (minimum, number) in result.minima.iter().zip(1..) {
        let text = figure(&result, &format!("minimum-{number}.svg"));
        let svg = Document::parse(&text).unwrap();
        let marks = Vec::from_iter(plot(&svg).filter(|node| node.has_tag_name("polygon")));
        let hollow = marks.iter().filter(|mark| mark.attribute("fill") == Some("white")).count();
        let beyond = minimum.units.iter().filter(|unit| !(0.82..=4.18).contains(&(-unit.c / unit.b[0]))).count();
        assert_eq!([marks.len(), hollow], [minimum.units.len(), beyond]);
        outside += beyond;
    }
    assert!(outside > 0);
}

#[test]
fn repeated_points_share_a_disc() {
    let text = figure(&solve(&format!("{XOR}, 1 1 3, 1 1 -1"), 1, "1/10"), "minimum-1.svg");
    let svg = Document::parse(&text).unwrap();
    let sectors = plot(&svg).filter(|node| node.attribute("d").is_some_and(|path| path.contains('A')));
    let fills = Vec::from_iter(sectors.filter_map(|sector| sector.attribute("fill")));
    assert!(matches!(fills[..], [low, again, high] if low == again && low != high), "{fills:?}");
    assert_eq!(plot(&svg).filter(|node| node.has_tag_name("circle")).count(), 3);
}

#[test]
fn ticks_point_to_the_rows_on_which_a_unit_is_active() {
    let result = solve("0 0 1, 0 30 -2, 1 0 3, 1 -10 0, 2 10 1", 1, "1/10");
    for (minimum, number) in result.minima.iter().zip(1..) {
        let text = figure(&result, &format!("minimum-{number}.svg"));
        let svg = Document::parse(&text).unwrap();
        let Some(ticks) = plot(&svg).find_map(|node| node.attribute("d")) else { continue };
        let tick = Vec::from_iter(ticks.split(['M', 'l', ' ']).filter_map(|number| number.parse::<f64>().ok()));
        let side = |(x, y): (f64, f64)| (x - tick[0]) * tick[2] + (y - tick[1]) * tick[3];
        let mut sides = Vec::from_iter(plot(&svg).filter(|node| node.has_tag_name("circle")).map(center).map(side));
        // The points are drawn in order of x.
        sides.swap(2, 3);
        let mut signs = minimum.units[0].face.chars().zip(sides);
        assert!(signs.all(|(sign, side)| sign == '0' || (sign == '+') == (side > 0.0)), "{number}");
    }
}

#[test]
fn each_trap_of_every_width_is_one_that_the_list_of_that_width_has() {
    let all = solve_with(problem(FIVE, 1, "1/100").at_every_width(), false, 0);
    let text = figure(&all, "widths.svg");
    // A minimum that has no slot to spare, and is not global.
    let traps = |width| {
        let list = solve_with(problem(FIVE, width, "1/100").by_fit(), false, 0).minima;
        list.iter().filter(|minimum| minimum.units.len() == width && !minimum.global).count()
    };
    assert_eq!([1, 2, 3].map(traps), [2, 2, 4]);
    assert!(words(&text).contains("traps 2 2 4 7 1 0 ") && words(&text).contains("it has a way out"));

    let svg = Document::parse(&text).unwrap();
    let floor = corners(with(&svg, "stroke-dasharray", "5 4").next().unwrap())[0].1;
    let stairs = corners(with(&svg, "stroke", "#0072b2").next().unwrap());
    // The optimum needs four units, and each width has two corners.
    assert_eq!(stairs.iter().position(|corner| corner.1 == floor), Some(6));
    let bars = Vec::from_iter(with(&svg, "stroke", "#d55e00").map(corners));
    assert!(bars.len() == 2 * 16 && bars[..16].iter().all(|bar| bar[0].1 <= floor));
}

#[test]
fn dead_units_keep_a_trap_at_every_width() {
    let posed = problem(FIVE, 1, "1/100").with_output_bias(OutputBias::Free).with_hidden_bias(HiddenBias::Free);
    let text = words(&figure(&solve_with(posed.unwrap().at_every_width(), false, 0), "widths.svg"));
    assert!(text.contains("still a trap at a greater width") && !text.contains("way out"), "{text}");
}

/// Twenty starts, of which two are undecided and the others reached three minima of a real list.
fn exploration() -> Enumeration {
    let list = solve(FIVE, 2, "1/100");
    let mut minima = list.minima[..3].to_vec();
    for (minimum, counts) in minima.iter_mut().zip([(1, 17, 0), (12, 1, 0), (5, 4, 2)]) {
        let mut reached = Reached::default();
        (reached.starts, reached.first_start, reached.saddles) = counts;
        minimum.reached = Some(reached);
    }
    let mut exploration = Exploration::default();
    (exploration.starts, exploration.saddles, exploration.undecided, exploration.good_turing) = (20, 2, 2, 0.05);
    (exploration.initial, exploration.optimizer) = ("<uniform>".to_owned(), "Adam".to_owned());
    Enumeration::explored(list.problem, minima, exploration)
}

#[test]
fn stems_are_as_tall_as_their_starts_and_the_curve_steps_at_each_first_start() {
    let result = exploration();
    let text = figure(&result, "starts.svg");
    let svg = Document::parse(&text).unwrap();
    let heights = with(&svg, "stroke-width", "2.50").map(corners).map(|stem| stem[0].1 - stem[1].1);
    let heights = Vec::from_iter(heights);
    let starts = heights.iter().map(|height| (12.0 * height / heights[1]).round());
    assert_eq!(Vec::from_iter(starts), [1.0, 12.0, 3.0, 2.0]);
    assert!(["2 starts ended on no entry", "<uniform>", "Adam"].iter().all(|note| words(&text).contains(note)));

    let text = figure(&result, "discovery.svg");
    let svg = Document::parse(&text).unwrap();
    let curve = corners(with(&svg, "stroke", "#0072b2").next().unwrap());
    let start = |corner: &(f64, f64)| (20.0 * (corner.0 - curve[0].0) / (curve[7].0 - curve[0].0)).round();
    assert_eq!(Vec::from_iter(curve.iter().map(start)), [0.0, 1.0, 1.0, 4.0, 4.0, 17.0, 17.0, 20.0]);
    assert!(words(&text).contains("first found by start 17") && words(&text).contains("slope: 5.0%"));
}

#[test]
fn the_page_of_an_exploration_accounts_for_every_start() {
    let page = html(&exploration());
    assert!(page.contains("<td>At a local minimum</td><td>16</td><td>80%</td>"));
    assert!(page.contains("growing</td><td>2</td>") && page.contains("<td>Undecided</td><td>2</td>"));
    assert!(
        page.contains("starts: 5 (25%), 2 at a saddle") && page.contains("only the minima that these starts reached")
    );
    assert!(["<uniform>", "Networks", "INCOMPLETE", "indicator"].iter().all(|text| !page.contains(text)));
}
