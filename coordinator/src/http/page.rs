//! The live page. It is rendered here; its script only fetches it again.

use std::fmt::{Display, Formatter, Result};

use landscape::numbers::{clock, counted};
use proto::{Cluster, Run, WorkerStatus};

const HEAD: &str = concat!(
    "<!doctype html>\n<html lang=\"en\"><meta charset=\"utf-8\">\
     <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\"><title>relu-minima</title>\
     <link rel=\"icon\" href=\"data:,\"><script src=\"page.js\" defer></script><style>",
    include_str!("page.css"),
    "</style><header><h1>relu-minima</h1>\
     <nav><a href=\"status\">status</a> <a href=\"metrics\">metrics</a></nav></header>\
     <p id=\"offline\" role=\"alert\" hidden>The coordinator does not answer. This is the last that it said.</p>"
);

pub struct Page<'a>(pub &'a Cluster);

impl Display for Page<'_> {
    fn fmt(&self, f: &mut Formatter) -> Result {
        let (Cluster { runs, workers }, (alive, threads)) = (self.0, self.0.capacity());
        write!(f, "{HEAD}<main><h2>Runs</h2>")?;
        if runs.is_empty() {
            f.write_str("<p class=\"hint\">None yet. Start one with <code>relu-minima submit</code>.</p>")?;
        }
        let mut runs: Vec<_> = runs.iter().rev().collect();
        runs.sort_by_key(|run| run.state().has_ended());
        runs.into_iter().try_for_each(|run| write_run(f, run))?;
        write!(f, "<h2>Workers <span class=\"hint\">{alive} alive, {}</span></h2>", counted(threads, "thread"))?;
        write_workers(f, workers)?;
        f.write_str("</main></html>\n")
    }
}

fn write_run(f: &mut Formatter, run: &Run) -> Result {
    let (id, state) = (escaped(&run.id), run.condition());
    let problem = escaped(&run.problem.as_ref().map(ToString::to_string).unwrap_or_default());
    write!(f, "<section class=\"{state}\"><h3><code>{id}</code> <span class=\"state\">{state}</span> {problem}</h3>")?;
    write!(f, "<progress value=\"{:.4}\"></progress><p>{}</p><dl>", run.fraction(), run.progress())?;
    for (label, text) in run.facts() {
        write!(f, "<dt>{label}</dt><dd>{text}</dd>")?;
    }
    f.write_str("</dl>")?;
    for remark in run.remarks() {
        write!(f, "<p class=\"hint\">{}</p>", with_code(&remark))?;
    }
    if let Some(error) = &run.error {
        write!(f, "<p class=\"bad\">{}</p>", escaped(error))?;
    }
    if !run.failures.is_empty() {
        let name = run.rank_name();
        write!(
            f,
            "<p class=\"bad\">These {name}s were set aside; <code>relu-minima retry</code> requeues them.</p><ul>"
        )?;
        run.failure_lines().iter().try_for_each(|line| write!(f, "<li>{}</li>", escaped(line)))?;
        f.write_str("</ul>")?;
    }
    if run.state().has_result() {
        write!(
            f,
            "<nav><a href=\"runs/{id}/report.html\">Report</a> <a href=\"runs/{id}/result.json\">JSON</a></nav>"
        )?;
    }
    f.write_str("</section>")
}

fn write_workers(f: &mut Formatter, workers: &[WorkerStatus]) -> Result {
    if workers.is_empty() {
        return f.write_str("<p class=\"hint\">None. Start one with <code>relu-minima worker</code>.</p>");
    }
    f.write_str("<table><tr><th>Name<th>Host<th>Threads<th>Jobs<th>Last heartbeat")?;
    for WorkerStatus { name, host, threads, jobs, seconds_since_heartbeat, alive, .. } in workers {
        let (name, host, silence) = (escaped(name), escaped(host), clock(*seconds_since_heartbeat));
        let (class, note) = if *alive { ("", "") } else { (" class=\"bad\"", ", silent") };
        write!(f, "<tr{class}><td>{name}<td>{host}<td>{threads}<td>{jobs}<td>{silence} ago{note}")?;
    }
    f.write_str("</table>")
}

/// The text, with what it has between backticks set as code.
fn with_code(text: &str) -> String {
    let set = |(index, part)| if index % 2 == 1 { format!("<code>{}</code>", escaped(part)) } else { escaped(part) };
    text.split('`').enumerate().map(set).collect()
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
