//! Status, metrics, logs and the live page.

use std::fs;

use serde_json::Value;
use tempfile::TempDir;
use testbed::{Browser, Database, on_both_stores, until};

use super::bed::{Bed, UNDISTURBED, get, json};

on_both_stores!(status_accounts_for_everything);

const ODD_NAME: &str = "<i>\"a\\b\"&amp;";

fn sum(counts: &Value, keys: &str) -> u64 {
    let count = |value: &Value| value.as_u64().or_else(|| value.as_str()?.parse().ok()).unwrap();
    keys.split(' ').map(|key| count(&counts[key])).sum()
}

fn assert_adds_up(run: &Value) {
    assert_eq!(sum(&run["jobs"], "pending running done failed"), sum(&run["jobs"], "total"));
    assert_eq!(sum(&run["coverage"], "no_interior by_symmetry solved remaining"), 1 << 15);
    assert_eq!(sum(&run["tally"], "by_rule by_screen by_wide_screen by_algebra"), sum(&run["supports"], "done"));
    let stages = "by_rule by_boxes by_screen by_wide_screen by_enclosure by_algebra";
    assert_eq!(sum(&run["stages"], stages), sum(&run["partitions"], "done"));
}

fn status_accounts_for_everything(database: Database) {
    let bed = Bed::with_flags(database, "--job-time 0 --log-format json");
    let (gate, _worker) = bed.gated_run(&format!("--name {ODD_NAME}"));
    bed.advance(&gate, 3000);
    let (run, worker) = (bed.run(), bed.status()["workers"][0].take());
    assert_adds_up(&run);
    assert!(run["supports_per_second"].as_f64() > Some(0.0), "{run}");
    assert!(worker["name"] == ODD_NAME && worker["alive"] == true && worker["seconds_since_heartbeat"].is_number());
    let id = run["id"].as_str().unwrap();
    assert_eq!(get(bed.port, &format!("/runs/{id}/result.json"), "").0, 409);

    while bed.run()["lowest_loss"].is_null() {
        bed.advance(&gate, 500);
    }
    let so_far = bed.run()["lowest_loss"].as_f64();
    assert!(get(bed.port, "/", "").1.contains(" so far"));

    gate.open();
    bed.assert_undisturbed();
    let lowest = json(&UNDISTURBED)["minima"][0]["loss"].take();
    assert!(bed.run()["lowest_loss"] == lowest && so_far >= lowest.as_f64());
    assert_adds_up(&bed.run());
    assert!(get(bed.port, &format!("/runs/{id}/result.json"), "").1 == *UNDISTURBED);
    let text = bed.ask("status").success();
    for line in
        ["833 of 833 settled", "2^15 = 31,768 with no interior + 780 by symmetry + 220 solved + 0 remaining", ODD_NAME]
    {
        assert!(text.contains(line), "{text}");
    }
    let metrics = get(bed.port, "/metrics", "").1;
    let jobs = format!("relu_minima_jobs{{run=\"{id}\",state=\"done\"}} 220\n");
    for line in [&jobs, "relu_minima_worker_threads 2\n", r#",name="<i>\"a\\b\"&amp;"} "#] {
        assert!(metrics.contains(line), "{metrics}");
    }
    assert!(bed.coordinator().log().lines().map(json).any(|line| line["message"] == "submitted" && line["run"] == id));
}

#[test]
fn the_page_updates_itself_behind_a_token() {
    let directory = TempDir::new().unwrap();
    let [token, data] = ["token", "<i>.csv"].map(|name| directory.path().join(name).display().to_string());
    fs::write(&token, "sesame").unwrap();
    fs::write(&data, "x,<b>y</b>\n1,2\n2,0\n3,3\n").unwrap();
    let token = format!("--token-file {token}");
    let mut bed = Bed::with_flags(Database::sqlite(), &token);
    let Some(mut browser) = Browser::open(&format!("http://anyone:sesame@127.0.0.1:{}/", bed.port)) else { return };
    browser.wait_for_text("None yet");
    browser.evaluate("window.neverReloaded = true");

    bed.submit(&format!("{data} -L 1 --lambda 1/10 {token}"));
    browser.wait_for_text("idle <i>.csv, <b>y</b>: n = 3");
    let starved = bed.worker(&format!("--name {ODD_NAME} --memory-limit 1 {token}"));
    browser.wait_for_text("incomplete");
    browser.wait_for_text(&format!("on {ODD_NAME}, the solver passed the memory limit"));
    assert_eq!(browser.evaluate("document.querySelectorAll('main b, main i').length"), 0);
    starved.signal(testbed::Signal::TERM);
    starved.finish();

    bed.coordinator = None;
    browser.wait_for_text("does not answer");
    bed.restart();
    let _worker = bed.worker(&token);
    bed.ask(&format!("retry {token}")).success();
    // The incomplete run showed the same words.
    bed.ask(&format!("wait {token}")).success();
    browser.wait_for_text("100.0%");
    browser.wait_for_text("Report");
    browser.wait_for_text("lowest loss");
    assert_eq!(browser.evaluate("window.neverReloaded && document.getElementById('offline').hidden"), true);
    let foreign = "performance.getEntriesByType('resource').filter(e => new URL(e.name).host !== location.host).length";
    assert_eq!(browser.evaluate(foreign), 0);

    let link = |name| format!("[...document.links].find(link => link.text === '{name}')");
    let fetched = format!("fetch(location.origin + {}.pathname).then(reply => reply.json())", link("JSON"));
    assert_eq!(browser.evaluate(&fetched)["complete"], true);
    browser.evaluate(&format!("{}.click()", link("Report")));
    until("the report", || {
        (browser.evaluate("document.querySelectorAll('svg').length").as_u64() > Some(0)).then_some(())
    });
}
