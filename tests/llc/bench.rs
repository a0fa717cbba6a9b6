//! `llc bench`. The tests look at what is measured and reported, never at how long it took.

use super::Folder;
use serde_json::{Value, json};

const SUM: &str = "fun sum (n) { if (n > 0) { n + sum (n - 1) } { 0 } }\nprint (sum (args.0));";
/// Ends at once for a first argument below 3, and never for any other.
const STALL: &str = "fun spin (n) { if (n < 3) { n } { spin (n + 1) } }\nprint (spin (args.0));";

fn report(folder: &Folder, words: &str) -> Value {
    serde_json::from_str(&folder.llc(&format!("bench --json {words}")).stdout).unwrap()
}

fn column(report: &Value, name: &str) -> Value {
    report["results"].as_array().unwrap().iter().map(|result| result[name].clone()).collect()
}

#[test]
fn every_back_end_that_runs_the_file_is_timed() {
    let folder = Folder::new().with("a.ll", SUM).with("b.core", "main = 6 * 7");
    folder.llc("build b.core").prints("");
    let core = json!(["vm", "jit", "template", "gmachine", "tim"]);
    for (words, backends) in
        [("a.ll 50", json!(["vm", "jit", "reduce"])), ("b.core", core.clone()), ("b.llbc", core)]
    {
        let report = report(&folder, &format!("{words} --runs 3 --time-limit 1000"));
        assert_eq!(column(&report, "backend"), backends);
        assert_eq!(
            (&report["outputs_match"], &report["results"][0]["speed_up"]),
            (&json!(true), &json!(1.0))
        );
        for result in report["results"].as_array().unwrap() {
            let mut runs: Vec<f64> = serde_json::from_value(result["runs"].clone()).unwrap();
            runs.sort_by(f64::total_cmp);
            assert_eq!((runs.len(), &result["median"]), (3, &json!(runs[1])));
            assert!(result["compile"].is_number() && result["spread"].is_number());
        }
    }
}

#[test]
fn the_speed_up_is_that_of_the_totals_and_is_not_claimed_for_a_jit_that_did_nothing() {
    let folder = Folder::new().with("a.ll", SUM);
    let report = report(&folder, "a.ll 3 --backend vm,jit --runs 1");
    let figure = |row: usize, name: &str| report["results"][row][name].as_f64().unwrap();
    for row in 0..2 {
        assert!((figure(row, "total") - figure(row, "compile") - figure(row, "median")).abs() < 1e-9);
    }
    assert!((figure(1, "speed_up") - figure(0, "total") / figure(1, "total")).abs() < 1e-9);
    assert_eq!(column(&report, "functions_compiled"), json!([null, 0]));
    assert!(figure(1, "speed_up") < 1.0 || report["results"][1]["within_noise"] == true, "{report}");
    assert!(folder.llc("bench a.ll 3 --backend vm,jit").stdout.contains("The JIT compiled nothing"));
}

#[test]
fn a_reference_machine_gets_little_time_unless_it_is_asked_for() {
    let folder = Folder::new().with("a.ll", SUM);
    for (words, limits) in [
        ("", json!([10.0, 10.0, 0.5])),
        ("--backend vm,reduce", json!([10.0, 10.0])),
        ("--time-limit 3", json!([3.0, 3.0, 3.0])),
    ] {
        assert_eq!(column(&report(&folder, &format!("a.ll 3 {words}")), "time_limit"), limits);
    }
}

#[test]
fn the_table_has_a_row_for_each_chosen_back_end() {
    let ran = Folder::new().with("a.ll", SUM).llc("bench a.ll 100 --backend reduce,vm --plot a.svg");
    let lines = ran.stdout.lines().filter(|line| !line.ends_with("within the noise."));
    let starts: Vec<_> = lines.filter_map(|line| line.split("  ").next()).collect();
    assert_eq!(starts, ["a.ll 100", "", "back end", "vm", "reduce", "", "The outputs match."]);
    assert_eq!((ran.status, &*ran.stderr), (Some(0), ""));
}

#[test]
fn a_sweep_sets_the_first_argument_and_is_fitted_and_drawn() {
    let folder = Folder::new().with("a<&>.ll", SUM);
    let report = report(&folder, "a<&>.ll 0 9 --sweep -2..5 --step 3 --backend vm --plot a.svg");
    assert_eq!(column(&report, "args"), json!([[-2.0, 9.0], [1.0, 9.0], [4.0, 9.0]]));
    assert_eq!((&report["fits"]["vm"]["from"], &report["fits"]["vm"]["to"]), (&json!(-2.0), &json!(4.0)));
    let svg = String::from_utf8(folder.read("a.svg")).unwrap();
    assert!(
        svg.starts_with("<svg") && svg.contains("a&lt;&amp;&gt;.ll") && svg.contains("no curve fits"),
        "{svg}"
    );

    assert!(report["fits"]["vm"]["best"].is_null() && report["fits"]["vm"]["b"].is_number());
    let few = folder.llc("bench a<&>.ll --sweep 1..3 --backend vm").stdout;
    assert!(few.contains("Neither a power nor an exponential fits vm: there are too few sizes."), "{few}");

    let single = folder.llc("bench a<&>.ll --sweep 1..1 --plot a.svg");
    assert!(single.status == Some(0) && !single.stdout.contains("fit"), "{single:?}");
}

#[test]
fn the_time_limit_stops_an_endless_program_on_every_back_end() {
    let folder = Folder::new().with("a.ll", STALL).with("b.core", "f n = f (1 - n) ; main = f 0");
    for (words, backends) in [("a.ll 3", 3), ("b.core", 5)] {
        let ran = folder.llc(&format!("bench {words} --time-limit 0.05 --plot a.svg"));
        assert_eq!(ran.fails(1, "--time-limit").stdout.matches("over 0.05 s").count(), backends);
    }
    assert_eq!(folder.names(), ["a.ll", "b.core"]);
    let report = report(&folder, "a.ll --sweep 3..100 --backend vm --time-limit 0.05");
    assert_eq!(column(&report, "status"), json!(["time-limit"]));
}

#[test]
fn a_failing_program_is_reported_once_and_keeps_the_sizes_before_it() {
    let folder = Folder::new().with("a.ll", "print ([1; 2].(args.0));").with("bad.ll", "1 +");
    let ran = folder.llc("bench a.ll 5");
    assert_eq!((ran.status, ran.stderr), (Some(1), folder.llc("run a.ll 5").stderr));
    let report = report(&folder, "a.ll --sweep 0..9 --backend vm");
    assert_eq!(column(&report, "status"), json!(["ok", "ok", "failed"]));
    folder.llc("bench bad.ll").fails(3, "bad.ll:1");
}

#[test]
fn wrong_usage_is_explained() {
    let folder = Folder::new().with("a.ll", "1").with("b.core", "main = 1").with("c.svg", "1");
    for (words, complaint) in [
        ("a.ll --runs 0", "--runs"),
        ("a.ll --time-limit nan", "seconds"),
        ("a.ll --sweep 30..10", "smaller first"),
        ("a.ll --sweep 0..2000000000", "--step"),
        ("a.ll --backend template", "does not run L-Lang"),
        ("a.ll --plot a.png", ".svg"),
        ("a.ll --plot no/a.svg", "no such folder"),
        ("c.svg --plot c.svg", "is the input"),
        ("b.core --sweep 1..3", "nothing to sweep"),
    ] {
        assert_eq!(folder.llc(&format!("bench {words}")).fails(2, complaint).stdout, "");
    }
}
