//! `gmpe` as a whole process, regression and files included.

use crate::timing::{compare, python_s, show_usage, whole_process};

pub fn run() {
    show_usage("`gmpe`, the default run", &whole_process("gmpe iran"));
    let drawn = r#"source.stress_bar={distribution="lognormal",median=185,sigma_ln=0.5}"#;
    let periods = "--periods 0.01:10:25";
    // 49 earthquakes at each magnitude make 99,960 records.
    let job =
        |events: usize| whole_process(&format!("gmpe iran --set {drawn} {periods} -n {events} --threads 1"));
    let ours = (0..3).map(|_| job(49)).min_by(|a, b| a.seconds.total_cmp(&b.seconds)).unwrap();
    let peer_s = python_s("simulate.py", &["pyrvt", "25"]).map(|each_s| each_s * 99_960.0);
    compare(
        "`gmpe`, 100,000 records at 25 periods",
        ours.seconds,
        "pyRVT, spectra alone, scaled from a sample",
        peer_s,
    );
    show_usage("The same", &ours);
    show_usage("The same with a million records", &job(490));
}
