//! The reference lists by fit. They come from a floating-point convex solver with a linear programme.

use std::{fs, path::Path};

use super::{Desk, json};

#[test]
fn each_list_has_the_reference_losses_and_fewest_units() {
    let (desk, folder) = (Desk::new(), Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases/fits"));
    let paths = fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path());
    let paths = Vec::from_iter(paths.filter(|path| path.extension().is_some_and(|extension| extension == "fits")));
    assert_eq!(paths.len(), 19);
    for path in paths {
        let case = json(&fs::read_to_string(&path).unwrap());
        let [data, lambda, flags] = ["data", "lambda", "flags"].map(|field| case[field].as_str().unwrap());
        desk.write("data.csv", fs::read(folder.join(data)).unwrap());
        let width = case["width"].to_string().replace('"', "");
        desk.run(format!("solve data.csv -L {width} --lambda {lambda} -o result.json {flags}").trim()).success();
        desk.run("verify result.json").success();

        let result = json(&desk.read("result.json"));
        let mut found = result["minima"].as_array().unwrap().clone();
        for fit in case["fits"].as_array().unwrap() {
            let loss = fit["loss"].as_f64().unwrap();
            let place = found.iter().position(|minimum| {
                (minimum["loss"].as_f64().unwrap() - loss).abs() <= 1e-6 * loss + 1e-9
                    && fit["units"] == minimum["units"].as_array().unwrap().len()
            });
            found.remove(place.unwrap_or_else(|| panic!("{path:?} lacks {fit}")));
        }
        assert!(result["complete"] == true && result["by_fit"] == true && found.is_empty(), "{path:?}: {found:?}");
    }
}

#[test]
fn every_command_reads_a_list_of_every_width() {
    let desk = Desk::new();
    let table = desk.run("solve wave-10.csv -L 1 --lambda 1/10 --by-fit").success();
    assert!(table.contains("listed by fit"), "{table}");
    desk.write("six.csv", "x,y\n0,1\n1,-1\n2,0.5\n3,2\n4,-1\n5,0\n");
    let problem = "six.csv -L all --lambda 1/10";
    let (plan, table) =
        (desk.run(&format!("plan {problem}")).success(), desk.run(&format!("solve {problem}")).success());
    assert!(plan.contains("estimated cost") && !plan.contains("partitions"), "{plan}");
    assert!(table.contains("every width") && table.contains("from L = 2 on; a saddle with a spare unit"), "{table}");
    desk.run(&format!("solve {problem} -o result.json")).success();
    desk.run("report result.json").success();
    desk.write("networks.csv", desk.run("sample result.json").success());
    assert!(desk.run("locate result.json networks.csv").success().contains("minimum"));
    let optimum = json(&desk.run("optimum six.csv --lambda 1/10 --json").success());
    let losses =
        [&json(&desk.read("result.json"))["minima"][0]["loss"], &optimum["lower_bound"]].map(|l| l.as_f64().unwrap());
    assert!((0.0..1e-8).contains(&(losses[0] - losses[1])), "{losses:?}");
}
