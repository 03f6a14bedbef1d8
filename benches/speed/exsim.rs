//! EXSIM 14, run from the binary that `LARZEH_EXSIM` names.

use std::process::{Command, Stdio};

use crate::timing::fastest_s;

/// The model that EXSIM is given, as a scenario.
pub const SCENARIO: &str = r#"
crust = { shear_velocity_km_s = 3.4, density_g_cm3 = 2.8 }
source = { model = "brune", stress_bar = 80 }
site = { amplification = 1.0, kappa_s = 0.043 }
simulation = { dt_s = 0.005, window_factor = 1.0 }
[path]
spreading = [{ from_km = 1, exponent = -1.0 }, { from_km = 60, exponent = -0.5 }]
q = { model = "power-law", q0 = 157, eta = 0.61 }
duration = { points = [[0, 0], [10, 0.5]], slope_s_km = 0.05 }
"#;

/// A vertical fault that strikes north from the origin, and one site.
pub struct Case {
    pub magnitude: f64,
    pub top_km: f64,
    pub length_km: f64,
    pub width_km: f64,
    pub subfault_km: f64,
    /// Along strike and down dip.
    pub hypocentre_km: [f64; 2],
    /// North and east.
    pub site_km: [f64; 2],
}

impl Case {
    /// EXSIM reads these by position. The pads are 10 s, and 100 periods run from 0.01 to 10 s.
    fn parameters(&self, realisations: usize) -> String {
        let Self {
            magnitude,
            top_km,
            length_km,
            width_km,
            subfault_km,
            hypocentre_km: [along, down],
            site_km: [north, east],
        } = self;
        let groups = format!(
            "benchmark;N;{magnitude} 80 1 0.043;0 0;0 90 {top_km};S;\
             {length_km} {width_km} {subfault_km} {subfault_km} 70;0.8;{along} {down} 1;2;10 10 0.005;3.4 2.8;\
             1\n2\n1 -1\n60 -0.5;0 157 0.61;2\n0 0\n10 0.5\n0.05;1 0.2 0.05;0 8;5;100 0.1 100;2;-1 99;run;\
             flat.txt;flat.txt;flat.txt;1 50;2;3;2;0 1 90 4 100;309 {realisations};-1;slip.txt;1 3;N;{north} {east}"
        );
        // It expects a comment line before each group.
        groups.split(';').map(|group| format!("!\n{group}\n")).collect::<String>() + "!\nstop\n"
    }

    /// The time of one more realisation, which leaves out starting up and writing.
    pub fn realisation_s(&self, realisations: usize) -> Option<f64> {
        let binary = std::path::absolute(std::env::var_os("LARZEH_EXSIM")?).unwrap();
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("flat.txt"), "2\n0.001 1 0\n1000 1 0\n").unwrap();
        let time_s = |realisations| {
            std::fs::write(folder.path().join("run.params"), self.parameters(realisations)).unwrap();
            fastest_s(3, || {
                let output = Command::new(&binary)
                    .arg("run.params")
                    .current_dir(&folder)
                    .stdin(Stdio::null())
                    .output()
                    .unwrap();
                let finished = String::from_utf8_lossy(&output.stdout).matches("finished with trial").count();
                assert_eq!(finished, realisations, "EXSIM: {}", String::from_utf8_lossy(&output.stderr));
            })
        };
        Some((time_s(1 + realisations) - time_s(1)) / realisations as f64)
    }
}
