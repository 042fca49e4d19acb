use std::fs;

use serde_json::Value;

use super::{Desk, Outcome};

fn listing(desk: &Desk, folder: &str) -> String {
    let entries = fs::read_dir(desk.path(folder)).unwrap();
    let mut names: Vec<String> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names.join(" ")
}

#[test]
fn it_writes_the_page_and_replaces_only_its_own_figures() {
    let desk = Desk::new();
    desk.solve("paper-two.csv -L 1 --lambda 1/10");
    assert_eq!(desk.run("report result.json").success().trim_end().replace('\\', "/"), "result-report/index.html");
    assert_eq!(listing(&desk, "result-report"), "fits.svg index.html losses.svg minimum-1.svg minimum-2.svg plane.svg");
    desk.write("result-report/kept.svg", desk.read("result-report/plane.svg"));
    desk.write("result-report/minimum-9.svg", "<svg/>");
    desk.solve("xor.csv -L 1 --lambda 100");
    desk.run("report result.json").success();
    assert_eq!(listing(&desk, "result-report"), "fits.svg index.html kept.svg losses.svg minimum-1.svg minimum-9.svg");
    desk.run("report result.json --out xor.csv").assert_fails(2, "cannot make the folder xor.csv");
}

#[test]
fn the_pictures_in_the_docs_are_current() {
    let desk = Desk::new();
    for (width, figure, image) in [("3", "fits.svg", "paper-five.svg"), ("all", "widths.svg", "paper-five-widths.svg")]
    {
        desk.solve(&format!("paper-five.csv -L {width} --lambda 1/100"));
        desk.run("report result.json --out figures").success();
        let picture = fs::read_to_string(format!("{}/docs/images/{image}", env!("CARGO_MANIFEST_DIR"))).unwrap();
        assert!(picture == desk.read(&format!("figures/{figure}")), "copy {figure} of this report over {image}");
    }
}

/// The page as Chromium has parsed it. It also takes a screenshot, into `page.png`.
fn in_chromium(desk: &Desk, page: &str) -> String {
    let flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
                 --disable-component-update --disable-sync --user-data-dir=profile --window-size=1100,2400 \
                 --screenshot=page.png --dump-dom";
    let is_root = Outcome::of(&mut desk.command("id", "-u")).success() == "0\n";
    let mut chromium = desk.command("chromium", flags);
    Outcome::of(chromium.args(is_root.then_some("--no-sandbox")).arg(desk.path(page))).success()
}

#[test]
fn chromium_shows_hundreds_of_minima_and_names_as_text() {
    let desk = Desk::new();
    if !desk.has("chromium", "--version", "Chromium") {
        return;
    }
    desk.write("named.csv", desk.read("paper-five.csv").replace("x,y", "<img src=x>,</svg><b>&amp;"));
    desk.solve("named.csv -L 2 --lambda 1/100");
    let mut result: Value = serde_json::from_str(&desk.read("result.json")).unwrap();
    result["minima"] =
        result["minima"].as_array().unwrap().iter().flat_map(|minimum| vec![minimum.clone(); 50]).collect();
    desk.write("many.json", result.to_string());
    desk.run("report many.json").success();
    let page = in_chromium(&desk, "many-report/index.html");
    assert_eq!([page.matches("<details id=").count(), page.matches("<svg ").count()], [300, 303]);
    assert!(page.contains("<th>&lt;img src=x&gt;</th><th>&lt;/svg&gt;&lt;b&gt;&amp;amp;</th>"));
    assert!(["<img", "<b>", "<script", "<link", "url(", "href=\"http"].iter().all(|fetch| !page.contains(fetch)));
    // A blank window of this size takes about 12 kB.
    assert!(fs::metadata(desk.path("page.png")).unwrap().len() > 60_000);
}
