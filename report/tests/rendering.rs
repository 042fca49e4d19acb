//! What the table, the JSON text and the page show of real results.

mod drawn;

use landscape::{
    Enumeration, Exact, Landscape, MaxDegree, Meter, Options, OutputBias, Problem, Scratch, numbers::weight,
};
use num_bigint::BigInt;
use relu_minima_report::{check_shape, figures, html, json, table};
use roxmltree::Document;

const FIVE: &str = "-17/100 5/100, 44/100 102/100, -1 61/100, -40/100 -36/100, -71/100 -132/100";
const XOR: &str = "-1 -1 -1, -1 1 1, 1 -1 1, 1 1 -1";

fn problem(rows: &str, width: usize, lambda: &str) -> Problem {
    let values = |row: &str| row.split(' ').map(|value| value.parse().unwrap()).collect::<Vec<_>>();
    let mut x: Vec<_> = rows.split(", ").map(values).collect();
    let y = x.iter_mut().map(|row| row.pop().unwrap()).collect();
    Problem::new(x, y, width, lambda.parse().unwrap()).unwrap()
}

/// The result with the last `unsolved` partitions left out.
fn solve_with(problem: Problem, stationary: bool, unsolved: u64) -> Enumeration {
    let mut options = Options::default();
    options.stationary = stationary;
    let landscape = Landscape::new(problem, options).unwrap();
    if unsolved == 0 {
        return landscape.solve_all(MaxDegree::ALL).unwrap();
    }
    let gap = landscape.partitions() - unsolved..landscape.partitions();
    let shard = landscape.solve(0..gap.start, MaxDegree::NONE, &mut Scratch::default(), &mut |_| true).unwrap();
    landscape.merge(shard.candidates, &[gap], false, &Meter::default()).unwrap()
}

fn solve(rows: &str, width: usize, lambda: &str) -> Enumeration {
    solve_with(problem(rows, width, lambda), false, 0)
}

fn figure(result: &Enumeration, name: &str) -> String {
    figures(result).find(|figure| figure.name == name).unwrap().svg
}

#[test]
fn the_table_gives_each_unit_and_accounts_for_every_matrix() {
    let result = solve(FIVE, 2, "1/100");
    let text = table(&result, usize::MAX, false);
    let lines: Vec<String> = text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    assert_eq!(lines[0], "6 local minima for 5 points, L = 2, λ = 1/100");
    assert_eq!(lines[6..8], ["1 0.707920003 0.4669 0.2410 0 global", "++-+0 2.61374 2.13120 1.51315 -0.71 on row 5"]);
    assert_eq!(
        lines[15..17],
        ["4 2.27605298 2.245 0.03147 1 local", "++--- 1.25430 1.22705 0.260054 -0.211935 between points"]
    );
    assert_eq!(lines[17], "1 unit split among 2 slots");
    assert!(text.ends_with("\n2^10 = 1,024 indicator matrices: 924 with no interior + 45 by symmetry + 55 solved\n"));
    assert!(!text.contains('\x1b') && table(&result, usize::MAX, true).contains("\x1b[32m1  0.707920003"));
}

#[test]
fn lines_fit_a_terminal_however_many_rows_lie_on_a_kink() {
    let text = table(&solve(&[XOR; 500].join(", "), 4, "1/10"), usize::MAX, false);
    assert!(text.contains("on 1,000 rows") && text.contains("  unimprovable"), "{text}");
    assert!(text.lines().all(|line| line.chars().count() <= 100), "{text}");
}

#[test]
fn every_table_fits_a_terminal_and_keeps_every_weight() {
    let plane = "0 0 1, 1 0 3, 0 1 -2, 2 1 1/2, -1 2 4, 1 -1 0";
    let huge = "1000001 1/70000, 2000003 -1/30000, 4000007 1/90000";
    let many = "1 2 3 4 5 6 7 8 9 1 1, 2 7 1 8 2 8 1 8 2 8 -3, 3 1 4 1 5 9 2 6 5 3 2";
    for (rows, width, lambda) in
        [(FIVE, 2, "1/100"), (plane, 1, "1/10"), (huge, 2, "1/1000000000"), (many, 2, "1/10"), (FIVE, 1, "99")]
    {
        for bias in [OutputBias::Mean, OutputBias::Free] {
            let mut options = Options::default();
            options.stationary = true;
            let landscape = Landscape::new(problem(rows, width, lambda).with_output_bias(bias), options).unwrap();
            let result = landscape.solve_all(MaxDegree::NONE).unwrap();
            let text = table(&result, usize::MAX, false);
            assert!(text.lines().all(|line| line.chars().count() <= 100 && !line.ends_with(' ')), "{text}");
            for unit in result.minima.iter().flat_map(|minimum| &minimum.units) {
                let mut weights = unit.b.iter().chain([&unit.a, &unit.c]);
                assert!(text.contains(&unit.face) && weights.all(|&value| text.contains(&weight(value))), "{text}");
            }
        }
    }
}

#[test]
fn rejected_points_come_with_their_descents() {
    let result = solve_with(problem(FIVE, 2, "1/100"), true, 0);
    let count = result.rejected.as_ref().unwrap().len();
    for text in [table(&result, usize::MAX, false), html(&result)] {
        assert!(text.contains(&format!("{count} stationary points that are not minima")));
        assert_eq!(text.matches("descent: move").count(), count);
        assert!(text.contains("a zero unit can grow") && text.contains("a unit can leave its face"));
    }
}

#[test]
fn an_incomplete_result_says_so_everywhere() {
    let result = solve_with(problem(FIVE, 2, "1/100"), false, 3);
    for text in [table(&result, usize::MAX, false), html(&result)] {
        assert!(text.contains("INCOMPLETE: 3 partitions were not solved") && text.contains("+ 3 NOT solved"));
        assert!(text.contains(&format!("partitions 52 ({}) to 54", result.unfinished[0].first)));
    }
    assert!(figures(&result).all(|figure| figure.svg.contains("INCOMPLETE")));
}

#[test]
fn the_json_text_reads_back_and_has_a_line_for_each_unit() {
    let result = solve_with(problem(FIVE, 2, "1/100"), true, 0);
    let text = json(&result);
    assert_eq!(serde_json::from_str::<Enumeration>(&text).unwrap(), result);
    assert!(text.starts_with("{\n  \"format\": 1,\n") && text.ends_with("\n}\n"));
    assert!(text.contains("\n    \"y\": [\"1/20\", \"51/50\", \"61/100\", \"-9/25\", \"-33/25\"],\n"));
    assert!(
        text.lines().any(|line| line.starts_with(r#"        {"face": "++-+0", "a": 2.61"#) && line.ends_with("},"))
    );
}

#[test]
fn column_names_stay_text() {
    let (x, y) = ("</text><script>&", "\"'\x1b[2J\u{ffff}");
    let result = solve_with(problem(FIVE, 1, "1/100").named(vec![x.into()], y.into()).unwrap(), false, 0);
    let svg = figure(&result, "fits.svg");
    assert!(Document::parse(&svg).unwrap().descendants().any(|node| node.text() == Some(x)));
    assert!(!html(&result).contains("<script") && !table(&result, usize::MAX, false).contains('\x1b'));
}

#[test]
fn a_huge_exact_form_is_abridged_and_a_small_one_is_whole() {
    let mut result = solve(FIVE, 1, "1/100");
    let Exact::Point(point) = &mut result.minima[0].exact else { panic!() };
    let constant = point.polynomial[0].magnitude().to_string();
    assert!(html(&solve(FIVE, 1, "1/100")).contains(&format!(" {constant}\n")));
    point.polynomial = vec![BigInt::from(10).pow(5000); 300];
    let page = html(&result);
    assert!(
        page.len() < 100_000 && page.contains("100000000000…[5001 digits]*θ^299") && page.contains("minima[0].exact")
    );
}

#[test]
fn a_result_that_contradicts_itself_is_caught() {
    let sound = solve(FIVE, 2, "1/100");
    assert_eq!(check_shape(&sound), Ok(()));
    let damages: [fn(&mut landscape::Minimum); 5] = [
        |minimum| minimum.units[0].b.clear(),
        |minimum| minimum.units[0].face.push('+'),
        |minimum| minimum.units.push(minimum.units[0].clone()),
        |minimum| minimum.exact = Exact::Flat { vertices: vec![99] },
        |minimum| minimum.exact = Exact::Flat { vertices: vec![0] },
    ];
    for damage in damages {
        let mut result = sound.clone();
        damage(&mut result.minima[1]);
        assert!(check_shape(&result).unwrap_err().to_string().starts_with("minimum 2 "));
    }
}
