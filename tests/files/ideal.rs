use super::Desk;

const TWO: &str = "ideal paper-two.csv --lambda 0.1";

#[test]
fn it_prints_the_basis_with_its_dimension() {
    assert_eq!(
        Desk::new().run(&format!("{TWO} --partition -+ --boundary 1,1")).success(),
        "Boundary 1,1 of the partition -+, lambda = 1/10\n\
         Dimension: 0\n\
         Reduced lex basis for b11 > c1:\n  \
         g1 = b11 - 100/17*c1\n  \
         g2 = c1^5 + 289/18605*c1^3 - 5660873058161/5698394321960000*c1\n"
    );
}

#[test]
fn each_format_is_written() {
    let desk = Desk::new();
    for (flags, expected) in [
        ("--steps", "f1 = 1/5*b11\n"),
        ("--format latex", "g_{1} &= 1\n"),
        ("--format msolve", "z1,z2,b11,c1\n0\n"),
        ("--format singular", "ring whole = 0, (z, b11, c1), dp;"),
        ("--format magma", "P<b11, c1> := PolynomialRing("),
    ] {
        assert!(desk.run(&format!("{TWO} --partition=-- {flags}")).success().contains(expected), "{flags}");
    }
}

#[test]
fn a_region_that_does_not_fit_is_bad_input() {
    let desk = Desk::new();
    desk.run(&format!("{TWO} --partition=+++")).assert_fails(2, "has 3 signs, but the data has 2 rows");
    desk.run(&format!("{TWO} --partition=+0")).assert_fails(2, "string of + and -");
    desk.run(&format!("{TWO} --partition=++ --boundary 3,1")).assert_fails(2, "rows go up to 2");
    desk.run(&format!("{TWO} --partition=++ --time-limit 0")).assert_fails(2, "positive number of seconds");
}

#[test]
fn the_time_limit_ends_a_hopeless_case() {
    let partition = "+++++,++-++,++-+-,++---,--+++,+-+++";
    let outcome =
        Desk::new().run(&format!("ideal paper-five.csv --lambda 1/100 --partition={partition} --time-limit 0.2"));
    outcome.assert_fails(1, "within the time limit of 0.2 s; raise --time-limit");
    assert_eq!(outcome.stdout, "");
}
