//! Point-source realisations, random vibration and response spectra.

use larzeh::{Distance, Oscillators, RandomVibration, Scenario, Simulator};

use crate::exsim;
use crate::timing::{compare, each_s, python_s, show_usage, whole_process};

/// 100 periods from 0.01 to 10 s, at 5 % damping.
pub fn hundred_periods() -> Oscillators {
    let periods_s: Vec<f64> = (0..100).map(|index| 0.01 * 1000f64.powf(f64::from(index) / 99.0)).collect();
    Oscillators::new(&periods_s, 0.05).unwrap()
}

/// 8,192 samples at 0.005 s that shake from end to end, up to high frequencies, as a real record does.
pub fn record(number: usize) -> Vec<f64> {
    let scenario = Scenario::load("east-iran").unwrap().with(&["site.kappa_s=0.02"]).unwrap();
    let simulator = Simulator::new(&scenario, 7.0, Distance::Hypocentral(60.0), &hundred_periods()).unwrap();
    let motion = simulator.realisation(1, number).unwrap();
    let onset = motion
        .acceleration_cm_s2
        .iter()
        .position(|sample| sample.abs() > 10.0 * motion.measures.pga_g)
        .unwrap();
    motion.acceleration_cm_s2[onset..onset + 8192].to_vec()
}

pub fn kernels() {
    let (scenario, oscillators) = (Scenario::from_toml(exsim::SCENARIO).unwrap(), hundred_periods());
    let simulator = Simulator::new(&scenario, 6.5, Distance::Hypocentral(30.0), &oscillators).unwrap();
    let point = exsim::Case {
        magnitude: 6.5,
        top_km: 0.0,
        length_km: 0.1,
        width_km: 0.1,
        subfault_km: 0.1,
        hypocentre_km: [0.05; 2],
        site_km: [0.05, 30.0],
    };
    let ours_s = each_s(300, |number| simulator.realisation(1, number).unwrap());
    compare("One realisation and its 100-period spectrum", ours_s, "EXSIM", point.realisation_s(100));

    let model = RandomVibration::new(&scenario, &oscillators);
    let ours_s = each_s(1000, |call| {
        model.peaks(5.0 + 0.002 * call as f64, Distance::Hypocentral(10.0 + 0.1 * call as f64)).unwrap()
    });
    compare(
        "100 periods by random vibration, at a new magnitude and distance",
        ours_s,
        "pyRVT",
        python_s("simulate.py", &["pyrvt", "100"]),
    );

    let (record, file) = (record(1), tempfile::NamedTempFile::new().unwrap());
    std::fs::write(&file, record.iter().map(|sample| format!("{sample}\n")).collect::<String>()).unwrap();
    let ours_s = each_s(100, |_| oscillators.psa(&record, 0.005).unwrap());
    let peer_s = python_s("simulate.py", &["pyrotd", &file.path().display().to_string()]);
    compare("100-period spectrum of an 8,192-sample record", ours_s, "pyRotd", peer_s);
}

pub fn scaling() {
    let job = "simulate ahar -m 6.5 -r 30 --save none";
    let fastest_s = |threads: u8| {
        (0..3)
            .map(|_| whole_process(&format!("{job} -n 50000 --threads {threads}")).seconds)
            .fold(f64::MAX, f64::min)
    };
    compare("`simulate`, 50,000 realisations on two threads", fastest_s(2), "one thread", Some(fastest_s(1)));
    show_usage(
        "`simulate`, a million realisations with `--save none`",
        &whole_process(&format!("{job} -n 1000000")),
    );
}
