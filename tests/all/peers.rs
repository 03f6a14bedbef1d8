//! Point-source results against SMSIM, EXSIM and a separate implementation of the regional sets.

use crate::support::{Csv, Sandbox, assert_close, comma_list, data};

/// The columns of one of SMSIM's tables, which have two lines of heading.
fn smsim_columns(file: &str, columns: [usize; 2]) -> [Vec<f64>; 2] {
    let text = std::fs::read_to_string(data(&format!("smsim/{file}"))).unwrap();
    columns.map(|column| {
        text.lines()
            .skip(2)
            .map(|line| line.split_whitespace().nth(column).unwrap().parse().unwrap())
            .collect()
    })
}

/// The number under a heading in SMSIM's summary.
fn smsim_peak(case: &str, heading: &str) -> f64 {
    let text = std::fs::read_to_string(data(&format!("smsim/test-{case}.gmrv.sum"))).unwrap();
    let line = text.lines().skip_while(|line| !line.contains(heading)).nth(1).unwrap();
    line.split_whitespace().next().unwrap().parse().unwrap()
}

#[test]
#[ignore = "needs the reference data"]
fn imported_smsim_files_give_smsims_results() {
    let older = ["bj84", "lp99", "bt12_wna", "bt12_ena"].map(|case| (case, "r020.0"));
    for (case, distance) in older.into_iter().chain([("bt15_wna", "rps021.3"), ("bt15_ena", "rps020.8")]) {
        let sandbox = Sandbox::new();
        sandbox.run(&format!("scenarios import {} -o case.toml", data(&format!("smsim/test-{case}.ofr"))));
        let spectrum =
            |options: &str| sandbox.run(&format!("spectrum case.toml -m 6 --rrup 20 {options}")).table();

        let [frequencies_hz, amplitudes] =
            smsim_columns(&format!("test-{case}.m6.00{distance}_fs.col"), [4, 8]);
        let ours = spectrum(&format!("--fourier --frequencies {}", comma_list(&frequencies_hz)));
        assert_close(&format!("SMSIM {case} Fourier"), &ours.numbers("fas_cm_s"), &amplitudes, 0.01);

        let [periods_s, psa_cm_s2] =
            smsim_columns(&format!("test-{case}.m6.00{distance}_rs.rv.col"), [1, 11]);
        let psa_g: Vec<f64> = psa_cm_s2.iter().map(|psa| psa / 980.665).collect();
        let ours = spectrum(&format!("--periods {}", comma_list(&periods_s)));
        assert_close(&format!("SMSIM {case} PSA"), &ours.numbers("psa_g"), &psa_g, 0.015);

        let ours = spectrum("--peaks");
        let peaks = [ours.numbers("pga_g")[0] * 980.665, ours.numbers("pgv_cm_s")[0]];
        assert_close(
            &format!("SMSIM {case} PGA and PGV"),
            &peaks,
            &[smsim_peak(case, "pga(cm/s2)"), smsim_peak(case, "pgv(cm/s)")],
            0.02,
        );
    }
}

#[test]
#[ignore = "needs the reference data"]
fn regional_sets_give_their_reference_spectra() {
    let kinds = [
        ("fourier", "--fourier --frequencies", "frequency_hz", "fas_cm_s", 0.005),
        ("response", "--periods", "period_s", "psa_g", 0.01),
    ];
    for (file, flag, abscissa, column, tolerance) in kinds {
        let cases = Csv::reference(&format!("presets/{file}.csv")).groups(3);
        assert_eq!(cases.len(), 40);
        for case in cases {
            let arguments =
                format!("spectrum {} -m {} -r {}", case.rows[0][0], case.rows[0][1], case.rows[0][2]);
            let ours =
                Sandbox::new().run(&format!("{arguments} {flag} {}", case.texts(abscissa).join(","))).table();
            assert_close(
                &format!("preset {file}, {arguments}"),
                &ours.numbers(column),
                &case.numbers(column),
                tolerance,
            );
        }
    }
}

#[test]
#[ignore = "needs the reference data"]
fn time_series_give_exsims_point_source_spectra() {
    let cases = Csv::reference("exsim/point.csv").groups(1);
    assert_eq!(cases.len(), 2);
    for case in cases {
        let (sandbox, first, periods) = (Sandbox::new(), &case.rows[0], case.texts("period_s").join(","));
        sandbox.run(&format!(
            "simulate {} -m {} -r {} -n 4000 --periods {periods} -o out",
            data("exsim/point.toml"),
            first[1],
            first[2]
        ));
        assert_close(
            &format!("EXSIM {}", first[0]),
            &sandbox.table("out/response.csv").numbers("geomean_g"),
            &case.numbers("psa_g"),
            0.05,
        );
    }
}
