//! `fit`: each method on synthetic spectra, on the papers' tables and on real records.

use crate::calibrate::{estimate, status};
use crate::support::{Csv, Sandbox, assert_close, data};

/// A sandbox with a table of this scenario's spectra, which scatter little.
fn with_table(scenario: &str, flags: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let scatter = "--event-scatter 0 --station-scatter 0.01 --record-scatter 0.01";
    sandbox.write("true.toml", scenario);
    sandbox.run(&format!("network true.toml --spectra {scatter} {flags} -o table"));
    sandbox
}

/// Runs a method on that table, and checks each estimate against its true value and tolerance.
fn recovers(sandbox: &Sandbox, method: &str, truths: &[(&str, f64, f64)]) -> Csv {
    let estimates =
        sandbox.run(&format!("fit {method} table --base true.toml --bootstrap 20 -o fit --force")).table();
    for &(name, truth, tolerance) in truths {
        let [value, low, high] = estimate(&estimates, name);
        assert!((value - truth).abs() < tolerance && low <= high, "{method}: {name} is {value}, not {truth}");
    }
    assert!(sandbox.read("fit/report.html").contains("<svg"));
    estimates
}

const AHAR: &str = "extends = 'ahar'";

#[test]
fn flags_for_records_are_refused_with_a_spectra_table() {
    let sandbox = with_table(AHAR, "--event-count 4 --station-count 5");
    sandbox.assert_refused(
        "fit site table --generic --stations table/stations.csv",
        "--stations is for records",
    );
    sandbox
        .assert_refused("calibrate table --base ahar --events table/events.csv", "--events is for records");
}

#[test]
fn what_a_fit_calls_cautions_are_those_of_its_scenario() {
    let sandbox = with_table(AHAR, "--event-count 6 --station-count 8");
    let cautions = |arguments: &str| {
        let stderr = sandbox.run(arguments).stderr;
        Vec::from_iter(stderr.lines().filter(|line| line.starts_with("caution: ")).map(str::to_owned))
    };
    let fitted = cautions("fit source table --bootstrap 20 -o fit");
    assert!(!fitted.is_empty());
    assert_eq!(fitted, cautions("spectrum fit/scenario.toml -m 6.4 -r 30"));
}

#[test]
fn the_path_methods_recover_spreading_and_q() {
    let sandbox =
        with_table(AHAR, "--magnitudes 2:3.5 --event-count 100 --station-count 40 --frequencies 0.8:12.5:13");
    let q = [("q0", 148.0, 20.0), ("q_eta", 0.62, 0.06)];
    recovers(
        &sandbox,
        "shape",
        &[("hinge_1_km", 60.0, 15.0), ("exponent_1", -0.9, 0.08), ("exponent_2", -0.5, 0.1)],
    );
    recovers(&sandbox, "shape --remove magnitude", &[("magnitude_slope", 1.45, 0.08)]);
    recovers(&sandbox, "q", &q);
    recovers(&sandbox, "q --law quadratic", &[("q_a", 0.0, 0.15), ("q_b", 0.62, 0.15), ("q_c", 2.17, 0.06)]);
    recovers(
        &sandbox,
        "staged",
        &[("exponent_1", -0.9, 0.04), ("playback_trend_per_km", 0.0, 1e-4), q[0], q[1]],
    );
    assert!(sandbox.read("fit/scenario.toml").contains("# exponent_1 -0."));
    recovers(&sandbox, "per-frequency --hinge 60", &[("exponent_1", -0.9, 0.08), ("exponent_2", -0.5, 0.15)]);
}

#[test]
fn the_hinge_search_recovers_three_segments() {
    let sandbox = with_table(
        "extends = 'east-iran'",
        "--event-count 200 --station-count 50 --component h --frequencies 1.56",
    );
    let truths = [
        ("hinge_1_km", 87.0, 8.0),
        ("hinge_2_km", 119.0, 10.0),
        ("exponent_1", -0.97, 0.06),
        ("exponent_2", 0.15, 0.25),
        ("exponent_3", -0.73, 0.15),
    ];
    recovers(&sandbox, "hinges --trials 300", &truths);
}

#[test]
fn the_site_methods_recover_kappa_and_amplification() {
    let sandbox = with_table(
        "extends = 'east-iran-brune'\npath.q = { q0 = 500, eta = 1 }\nsite.kappa_s = 0.05",
        "--magnitudes 6:7 --frequencies 1:30:30",
    );
    for method in ["kappa", "kappa --trend hinged"] {
        recovers(&sandbox, method, &[("kappa_s", 0.05, 0.002), ("kappa_vertical_s", 0.035, 0.002)]);
    }
    let sandbox = with_table("extends = 'east-iran'", "");
    recovers(&sandbox, "site", &[("mean_ratio", 2.2, 0.05)]);
    sandbox.assert_refused("fit site table --generic", "no station has a Vs30");
    let rows = [("A", 300), ("B", 250), ("C", 400), ("D", 700)]
        .map(|(station, vs30)| format!("1,{station},h,5,20,1,0.1,{vs30}\n"));
    sandbox.write(
        "vs30.csv",
        format!(
            "event,station,component,magnitude,distance_km,frequency_hz,fas_cm_s,vs30_m_s\n{}",
            rows.concat()
        ),
    );
    sandbox.run("fit site vs30.csv --generic -o generic");
    assert_eq!(
        sandbox.table("generic/site-classes.csv").texts("class"),
        ["generic-soil", "generic-soil", "generic-soil", "generic-rock"]
    );
}

#[test]
fn the_source_methods_recover_stress_and_magnitude() {
    let sandbox = with_table(AHAR, "--event-count 6 --magnitudes 4.5:5.5 --frequencies 0.1:30:30");
    recovers(&sandbox, "source", &[("stress_bar", 56.0, 3.0)]);
    recovers(&sandbox, "source --moment free", &[("stress_bar", 56.0, 4.0)]);
    recovers(&sandbox, "source --method andrews", &[("stress_bar", 56.0, 10.0)]);
    recovers(&sandbox, "magnitude", &[("mw_less_catalogue", 0.0, 0.02)]);
    let sandbox = with_table(
        "extends = 'qom-path-average'",
        "--event-count 1 --station-count 60 --frequencies 0.1:30:40",
    );
    recovers(
        &sandbox,
        "per-record",
        &[
            ("mw", 5.44, 0.03),
            ("stress_bar", 75.0, 8.0),
            ("q_slope_per_km", 3.67, 0.8),
            ("q_intercept", 197.0, 70.0),
        ],
    );
    let sandbox = with_table(
        "extends = 'ahar'\npath.q = { q0 = 300, eta = 0 }",
        "--event-count 2 --magnitudes 5:5.5 --station-count 40",
    );
    recovers(&sandbox, "q --from source", &[("q0", 300.0, 60.0), ("q_eta", 0.0, 0.12)]);
}

#[test]
fn a_corner_beyond_the_band_is_a_bound() {
    let sandbox = with_table(AHAR, "--event-count 4 --magnitudes 1:2 --frequencies 0.5:8:12");
    let outcome = sandbox.run("fit source table --base ahar -o fit");
    assert_eq!(sandbox.table("fit/events.csv").texts("corner_status"), ["lower bound"; 4]);
    assert!(
        status(&outcome.table(), "stress_bar") == "unresolved" && !sandbox.path("fit/scenario.toml").exists()
    );
}

#[test]
fn two_corner_sources_are_recovered_and_ranked() {
    let source = "source = { model = 'generalised-additive', stress_bar = 70, fa_hz = 0.1, epsilon = 0.1 }";
    let sandbox = with_table(&format!("{AHAR}\n{source}"), "--event-count 1 --station-count 60");
    recovers(
        &sandbox,
        "two-corner",
        &[("stress_bar", 70.0, 5.0), ("fa_hz", 0.1, 0.015), ("epsilon", 0.1, 0.03)],
    );
    let sandbox = with_table("extends = 'east-iran'", "--frequencies 0.1:30:20");
    recovers(
        &sandbox,
        "two-corner",
        &[("fa_log10_intercept", 2.69, 0.1), ("fa_log10_slope", -0.56, 0.02), ("fb_log10_slope", -0.53, 0.1)],
    );
    sandbox.run("fit ranking table --base east-iran-brune --bootstrap 20 -o ranked");
    assert!(sandbox.read("ranked/scenario.toml").contains("model = \"ms14\""));
}

#[test]
fn the_resolution_test_is_unbiased() {
    let sandbox = with_table(
        "extends = 'nw-iran'",
        "--event-count 943 --station-count 25 --record-count 3514 --component h --frequencies 1",
    );
    sandbox.run("fit resolution table -o fit");
    let table = sandbox.table("fit/resolution.csv");
    let [truths, means, deviations] =
        ["true", "mean", "standard_deviation"].map(|column| table.numbers(column));
    println!(
        "standard deviations of a, b1, b2, c, d: {deviations:?}; the study has 0.01, 0.07, 0.24, 0.0008, 0.10"
    );
    assert!(
        (0..5).all(|index| (means[index] - truths[index]).abs() < 3.5 * deviations[index] / 1000f64.sqrt())
    );
}

#[test]
#[ignore = "needs the reference data"]
fn the_papers_tables_give_their_printed_results() {
    let sandbox = Sandbox::new();
    let run = |method: &str, table: &str| {
        sandbox
            .run(&format!("fit {method} {} -o fit --force", data(&format!("published/{table}.csv"))))
            .table()
    };
    let law = run("q --law quadratic", "nw-iran-coefficients");
    for (name, printed) in [("q_a", 1.39), ("q_b", -0.63), ("q_c", 2.26)] {
        assert!((estimate(&law, name)[0] - printed).abs() < 0.005, "{name}");
    }
    for (band, printed) in [("0.1:20", 0.90), ("0.4:13", 0.99), ("1:10", 1.04)] {
        let mean = estimate(&run(&format!("staged --mean-band {band}"), "ahar-spreading"), "exponent_1")[0];
        assert!((mean + printed).abs() < 0.0051, "{band}: {mean}");
    }
    run("per-record --base qom", "kahak-qom-stations");
    let (ours, printed) =
        (sandbox.table("fit/sizes.csv"), Csv::reference("published/kahak-qom-stations.csv"));

    assert_close("radius", &ours.numbers("radius_km"), &printed.numbers("radius_km"), 0.01);
    assert_close("slip", &ours.numbers("slip_cm"), &printed.numbers("slip_cm"), 0.01);
    let tenfold: Vec<f64> = printed.numbers("stress_as_printed").iter().map(|stress| 10.0 * stress).collect();
    assert_close("stress", &ours.numbers("stress_bar"), &tenfold, 0.02);
}

#[test]
#[ignore = "needs the reference data"]
fn the_ahar_verticals_give_the_papers_stress() {
    let flags = "--base ahar --component v --moment 6.342e25 --max-distance 180";
    let estimates =
        Sandbox::new().run(&format!("fit source {} {flags} -o fit", data("records/bhrc"))).table();
    let stress = estimate(&estimates, "stress_bar");
    println!("stress and its interval: {stress:?}");
    assert!((35.0..80.0).contains(&stress[0]));
}

#[test]
#[ignore = "needs the reference data and Python with statsmodels"]
fn lowess_agrees_with_statsmodels() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("fit shape {} --bootstrap 0 -o fit", data("networks/ridgecrest2019")));
    let theirs = sandbox.python("lowess.py", &["fit/decay.csv"]).table().numbers("lowess_log10");
    let ours = sandbox.table("fit/decay.csv").numbers("lowess_log10");
    let worst = ours.iter().zip(&theirs).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
    println!("LOWESS within {worst:.1e} in log10");
    assert!(ours.len() == theirs.len() && worst < 1e-4);
}
