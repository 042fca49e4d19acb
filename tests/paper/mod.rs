//! Algorithm 1 against the paper's printed values, and against the enumeration.

use algebra::{Ideal, Poly, RealPoint, Solver};
use landscape::{Landscape, MaxDegree, Options, Problem, Unit};
use num_rational::BigRational;
use paper::{Notation, Peer, RegionError, System};

fn problem(data: &str, lambda: &str, width: usize) -> Problem {
    let (x, y) = match data {
        "two" => ("-17/100 11/25", "-11/25 19/20"),
        "five" => ("-17/100 44/100 -1 -40/100 -71/100", "5/100 102/100 61/100 -36/100 -132/100"),
        _ => ("1/2,-1 0,1 1,1/3 -1,-1", "-1 2 1 0"),
    };
    let row = |row: &str| row.split(',').map(|value| value.parse().unwrap()).collect();
    let y = y.split(' ').map(|value| value.parse().unwrap()).collect();
    Problem::new(x.split(' ').map(row).collect(), y, width, lambda.parse().unwrap()).unwrap()
}

fn system(problem: &Problem, partition: &str, boundary: &str) -> System {
    System::new(problem.clone(), partition.parse().unwrap(), boundary.parse().ok()).unwrap()
}

/// The signed terms of a polynomial, in no order of its own.
fn terms(poly: &str) -> Vec<String> {
    let mut terms: Vec<String> = poly.replace(" - ", " + -").split(" + ").map(str::to_owned).collect();
    terms.sort();
    terms
}

#[test]
fn the_twelve_bases_and_the_curve_are_as_printed() {
    let blocks: Vec<Vec<&str>> =
        include_str!("printed.txt").split("\n\n").skip(1).map(|b| b.lines().collect()).collect();
    assert_eq!(blocks.len(), 13);
    for block in blocks {
        let [data, lambda, partition, boundary, dimension] = block[0].split(' ').collect::<Vec<_>>()[..] else {
            panic!("{}", block[0])
        };
        let system = system(&problem(data, lambda, partition.split(',').count()), partition, boundary);
        let solution = system.solve().unwrap();
        let text = system.write_solution(&solution, Notation::Text);
        let basis: Vec<_> = text.lines().skip(3).map(|line| terms(line.split_once(" = ").unwrap().1)).collect();
        assert_eq!(basis, block[1..].iter().map(|poly| terms(poly)).collect::<Vec<_>>(), "{}", block[0]);
        assert_eq!(solution.dimension, dimension.parse().ok(), "{}", block[0]);
    }
}

/// The hidden weights of each minimum and of each other stationary point.
fn stationary_points(problem: &Problem) -> Vec<Vec<Vec<f64>>> {
    let mut options = Options::default();
    options.stationary = true;
    let landscape = Landscape::new(problem.clone(), options).unwrap();
    let result = landscape.solve_all(MaxDegree::NONE).unwrap();
    let rejected = result.rejected.iter().flatten().map(|point| &point.units);
    let weights = |units: &Vec<Unit>| units.iter().map(|unit| [&unit.b[..], &[unit.c]].concat()).collect();
    result.minima.iter().map(|minimum| &minimum.units).chain(rejected).map(weights).collect()
}

/// The variables of a unit's b and c.
fn variables(problem: &Problem, unit: usize) -> Vec<usize> {
    let d = problem.features();
    (unit * d..(unit + 1) * d).chain([problem.width() * d + unit]).collect()
}

/// The hidden weights of each real solution that lies in the closed partition. `cut` slices a curve into points.
fn real_points(problem: &Problem, partition: &str, boundary: &str, cut: Option<Poly>) -> Vec<Vec<Vec<f64>>> {
    let solution = system(problem, partition, boundary).solve().unwrap();
    if solution.dimension.is_none() {
        return Vec::new();
    }
    let ideal = Ideal::new(problem.width() * (problem.features() + 1), solution.basis.into_iter().chain(cut).collect());
    let xi = |row: usize, unit: usize| {
        let entries = problem.x()[row].iter().cloned().chain([BigRational::from_integer(1.into())]);
        entries.zip(variables(problem, unit)).map(|(x, variable)| Poly::from(x) * Poly::var(variable)).sum()
    };
    let inside = |point: &RealPoint| {
        let fits = |unit, row, sign| point.sign(&xi(row, unit)) != if sign == '+' { 0.cmp(&1) } else { 1.cmp(&0) };
        partition
            .split(',')
            .zip(0..)
            .all(|(signs, unit)| signs.chars().zip(0..).all(|(sign, row)| fits(unit, row, sign)))
    };
    let weights = |point: RealPoint| {
        let balls = point.coordinates(128);
        let unit =
            |unit| variables(problem, unit).into_iter().map(|variable| balls[variable].rounded_ends()[0]).collect();
        (0..problem.width()).map(unit).collect()
    };
    Solver::default().solve(&ideal).unwrap().real_points().into_iter().filter(inside).map(weights).collect()
}

/// The units with zero ones dropped and the copies of a split one joined.
fn joined(units: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let dot = |u: &[f64], v: &[f64]| u.iter().zip(v).map(|(u, v)| u * v).sum::<f64>();
    let mut distinct: Vec<Vec<f64>> = Vec::new();
    for unit in units.iter().filter(|unit| dot(unit, unit) > 1e-20) {
        let is_copy =
            |other: &&mut Vec<f64>| dot(unit, other) > (1.0 - 1e-12) * (dot(unit, unit) * dot(other, other)).sqrt();
        match distinct.iter_mut().find(is_copy) {
            Some(other) => {
                let growth = (1.0 + dot(unit, unit) / dot(other, other)).sqrt();
                other.iter_mut().for_each(|weight| *weight *= growth);
            }
            None => distinct.push(unit.clone()),
        }
    }
    distinct
}

fn is_among(point: &[Vec<f64>], list: &[Vec<Vec<f64>>], tolerance: f64) -> bool {
    let point = joined(point);
    let close = |u: &Vec<f64>, v: &Vec<f64>| u.iter().zip(v).all(|(u, v)| (u - v).abs() < tolerance);
    let same =
        |units: &Vec<Vec<f64>>| units.len() == point.len() && point.iter().all(|u| units.iter().any(|v| close(u, v)));
    list.iter().any(same)
}

/// The real points in all partitions of one unit, inside them and on each boundary component.
fn all_real_points(problem: &Problem) -> Vec<Vec<Vec<f64>>> {
    let rows = problem.rows();
    let signs = |bits: u32| (0..rows).map(|row| if bits >> row & 1 == 1 { '+' } else { '-' }).collect::<String>();
    let parts = || (1..=rows).map(|row| format!("{row},1")).chain(["interior".to_owned()]);
    (0..1 << rows)
        .flat_map(|bits| parts().flat_map(move |part| real_points(problem, &signs(bits), &part, None)))
        .collect()
}

#[test]
fn with_one_unit_on_a_line_both_methods_find_the_same_points() {
    for problem in [problem("two", "1/10", 1), problem("five", "1/100", 1)] {
        let theirs: Vec<_> = all_real_points(&problem).iter().map(|point| joined(point)).collect();
        let ours = stationary_points(&problem);
        assert!(ours.len() >= 3);
        theirs.iter().for_each(|point| assert!(is_among(point, &ours, 1e-10), "{point:?} is not listed"));
        ours.iter().for_each(|point| assert!(is_among(point, &theirs, 1e-10), "{point:?} solves no ideal"));
    }
}

#[test]
fn with_two_features_the_real_points_are_listed() {
    let problem = problem("plane", "1/10", 1);
    let (theirs, ours) = (all_real_points(&problem), stationary_points(&problem));
    assert!(theirs.iter().any(|point| !joined(point).is_empty()));
    theirs.iter().for_each(|point| assert!(is_among(point, &ours, 1e-10), "{point:?} is not listed"));
}

#[test]
fn the_curve_is_one_listed_unit_split_in_two() {
    let problem = problem("five", "1/100", 2);
    let ours = stationary_points(&problem);
    for ratio in [1, 2, 7] {
        let cut = Poly::var(2) - Poly::from(ratio) * Poly::var(3);
        let points = real_points(&problem, "++---,++---", "interior", Some(cut));
        assert_eq!(points.len(), 1);
        assert!(joined(&points[0]).len() == 1 && is_among(&points[0], &ours, 1e-10));
    }
}

#[test]
fn the_table_of_boundary_points_is_found_and_listed() {
    let problem = problem("five", "1/100", 2);
    let ours = stationary_points(&problem);
    for (partition, boundary, printed) in [
        ("--+--,--+++", "5,1", [[-2.645858, -1.878559], [-1.554645, -0.348159]]),
        ("--+--,++---", "5,1", [[-1.263412, -0.897023], [1.227047, 0.260054]]),
        ("--+--,++---", "5,1", [[-1.263412, -0.897023], [0.0, 0.0]]),
        ("+-+++,-----", "2,1", [[-0.429247, 0.188869], [0.0, 0.0]]),
    ] {
        let points = real_points(&problem, partition, boundary, None);
        let theirs: Vec<_> = points.iter().map(|point| joined(point)).collect();
        assert!(is_among(&printed.map(Vec::from), &theirs, 1e-6), "{printed:?} is not among {theirs:?}");
        points.iter().for_each(|point| assert!(is_among(point, &ours, 1e-10), "{point:?} is not listed"));
    }
}

#[test]
fn the_steps_are_the_papers_numerators() {
    let steps = system(&problem("two", "1/10", 1), "-+", "interior").write_steps(Notation::Text);
    let printed = "14641/1953125*b11^4*c1 + 5324/78125*b11^3*c1^2 + 726/3125*b11^2*c1^3 + 44/125*b11*c1^4 + 1/5*c1^5 \
                   + 121/15625*b11^2*c1 + 22/625*b11*c1^2 + 1/25*c1^3 - 212531/5000000*b11 - 18921/200000*c1";
    assert_eq!(steps.lines().find_map(|line| line.strip_prefix("  f2 = ")).map(terms), Some(terms(printed)));
}

#[test]
fn latex_has_exact_fractions() {
    let system = system(&problem("two", "1/10", 1), "++", "2,1");
    let latex = system.write_solution(&system.solve().unwrap(), Notation::Latex);
    let expected = r"\begin{align*}
g_{1} &= b_{11} + \frac{25}{11} c_{1} \\
g_{2} &= c_{1}^{5} + \frac{1936}{18605} c_{1}^{3} - \frac{982689879281}{25822493465000} c_{1}
\end{align*}
";
    assert!(latex.starts_with("% Boundary 2,1") && latex.ends_with(expected), "{latex}");
}

#[test]
fn exports_hold_the_equations_and_what_must_not_vanish() {
    let (interior, boundary) = ["interior", "2,1"].map(|part| system(&problem("two", "1/10", 1), "--", part)).into();
    assert_eq!(
        interior.export(Peer::Msolve),
        "z1,z2,b11,c1\n0\n1/5*b11,\n1/5*c1,\n-17/100*z1*b11+z1*c1-1,\n11/25*z2*b11+z2*c1-1\n"
    );
    assert_eq!([interior.extra_variables(), boundary.extra_variables()], [2, 1]);
    let lagrange = "\n  11/25*beta + 1/5*b11,\n  beta + 1/5*c1,\n  11/25*b11 + c1";
    let [singular, magma] = [Peer::Singular, Peer::Magma].map(|peer| boundary.export(peer));
    assert!(singular.contains(&format!("ideal I = {lagrange};")) && singular.contains("eliminate(I, beta)"));
    assert!(magma.contains(&format!("ideal<P |{lagrange}>")) && magma.contains("EliminationIdeal(I, 1)"));
}

#[test]
fn a_region_must_fit_the_data() {
    let refusal = |partition: &str, boundary: &str| {
        System::new(problem("two", "1", 1), partition.parse().unwrap(), boundary.parse().ok()).err().unwrap()
    };
    assert_eq!(refusal("+++", ""), RegionError::Rows { unit: 1, found: 3, rows: 2 });
    assert_eq!(refusal("++,--", ""), RegionError::Width { found: 2, width: 1 });
    assert_eq!(refusal("++", "1,2"), RegionError::Outside { row: 1, unit: 2, rows: 2, width: 1 });
    assert!(["", "+0", "++,"].iter().all(|text| text.parse::<paper::Partition>().is_err()));
    assert!(["0,1", "1", "1,x"].iter().all(|text| text.parse::<paper::Boundary>().is_err()));
}
