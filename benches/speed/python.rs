//! The Python package beside the library and pyRVT. `LARZEH_PYTHON` needs a release build of it.

use larzeh::{Distance, RandomVibration, Scenario, Simulator};

use crate::page::compare;
use crate::simulate::hundred_periods;
use crate::timing::{fastest_s, in_turns, python_s};

const SPECTRA: usize = 20_000;
const REALISATIONS: usize = 5000;

pub fn all() {
    let Some(single_s) = python_s("package.py", &["single"]) else { return };
    let peer_s = python_s("simulate.py", &["pyrvt", "100"]);
    compare("Python: one call of `spectrum` for 100 periods, warnings included", single_s, "pyRVT", peer_s);

    let (scenario, oscillators) = (Scenario::load("iran").unwrap(), hundred_periods());
    let model = RandomVibration::new(&scenario, &oscillators);
    let spectrum = |case: usize| {
        let share = case as f64 / SPECTRA as f64;
        let (magnitude, distance) = (5.0 + 2.0 * share, Distance::Hypocentral(20.0 + 100.0 * share));
        model.peaks_with_warnings(magnitude, distance).unwrap()
    };
    beside_rust("`spectrum` for 20,000 cases", "spectra", SPECTRA, || {
        std::hint::black_box(Vec::from_iter((0..SPECTRA).map(spectrum)));
    });
    beside_rust("`simulate` for 5,000 realisations", "simulate", REALISATIONS, || {
        let simulator = Simulator::new(&scenario, 6.5, Distance::Hypocentral(30.0), &oscillators).unwrap();
        std::hint::black_box(simulator.ensemble(1, REALISATIONS, &|_, _| true).unwrap());
    });
}

fn beside_rust(what: &str, work: &str, count: usize, in_rust: impl Fn() + Sync) {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let (rust_s, from_python_s) = in_turns(
        || fastest_s(3, || pool.install(&in_rust)),
        || python_s("package.py", &[work, &count.to_string()]),
    );
    compare(&format!("Python: {what}"), from_python_s.unwrap_or(f64::NAN), "the Rust library", Some(rust_s));
}
