//! The report of `simulate`.

use super::{Axis, BLACK, BLUE, Figure, GREY, ORANGE, Plot, Report, Style};
use crate::scenario::Scenario;
use crate::signal::integrate;
use crate::simulate::{Ensemble, Peaks, Realisation, Statistics};
use crate::table::{Table, rounded};
use crate::units::G_CM_S2;

/// What a run produced.
pub(crate) struct SimulationRun<'a> {
    pub(crate) title: &'a str,
    pub(crate) scenario: &'a Scenario,
    pub(crate) cautions: &'a [String],
    pub(crate) oscillators: &'a crate::measure::Oscillators,
    pub(crate) count: usize,
    pub(crate) summary: &'a Table,
    pub(crate) ensemble: &'a Ensemble,
    pub(crate) expected: &'a Peaks,
    /// The first few realisations.
    pub(crate) examples: &'a [Realisation],
}

pub(crate) fn simulation_report(run: &SimulationRun) -> Report {
    let (ensemble, component) = (run.ensemble, run.scenario.model.site.component.name());
    let mut report = Report::new(run.title);
    report
        .paragraph(&format!(
            "PGA is {} g and PGV is {} cm/s: geometric means of {} of the {component} component.",
            rounded(ensemble.pga_g.geomean, 3),
            rounded(ensemble.pgv_cm_s.geomean, 3),
            if run.count == 1 { "one realisation".into() } else { format!("{} realisations", run.count) },
        ))
        .cautions(run.cautions)
        .table(run.summary)
        .paragraph(
            "This scatter comes from the random phases alone. Real earthquakes of one magnitude and distance \
             scatter several times more. The last column is the mean that random vibration predicts.",
        );
    if run.oscillators.periods_s().iter().any(|&period_s| period_s > 0.0) {
        let damping = rounded(100.0 * run.oscillators.damping(), 4);
        let caption = format!(
            "Pseudo-spectral acceleration at {damping} % damping. Random vibration predicts the arithmetic mean."
        );
        report.heading("Response spectra").figure("response", &response_figure(run), &caption);
    }
    report
        .heading("Time series")
        .figure("time-series", &motion_figure(&run.examples[0]), "The first realisation, from rest to rest.")
        .heading("Fourier spectra")
        .figure(
            "fourier",
            &fourier_figure(run),
            "The root mean square of the realisations tends to the model's spectrum.",
        )
        .scenario(run.scenario);
    report
}

fn response_figure(run: &SimulationRun) -> Figure {
    let given_s = run.oscillators.periods_s();
    let mut order: Vec<usize> = (0..given_s.len()).filter(|&place| given_s[place] > 0.0).collect();
    order.sort_by(|&a, &b| given_s[a].total_cmp(&given_s[b]));
    let sorted = |values: &[f64]| order.iter().map(|&place| values[place]).collect::<Vec<_>>();
    let statistic =
        |pick: fn(&Statistics) -> f64| sorted(&run.ensemble.psa_g.iter().map(pick).collect::<Vec<_>>());
    let periods_s = sorted(given_s);

    let mut plot = Plot::new(Axis::log("Period (s)"), Axis::log("PSA (g)"))
        .outside_data(run.scenario.data.frequency_hz.map(|[low, high]| [1.0 / high, 1.0 / low]))
        .band(
            &periods_s,
            &statistic(|s| s.p16),
            &statistic(|s| s.p84),
            Style::new("16th to 84th percentile", BLUE).opacity(0.22),
        );
    for example in run.examples {
        plot =
            plot.line(&periods_s, &sorted(&example.psa_g), Style::new("Single realisations", GREY).size(0.7));
    }
    let (mean, expected) = (statistic(|s| s.mean), sorted(&run.expected.psa_g));
    plot = plot.line(&periods_s, &mean, Style::new("Mean", BLUE).size(2.2)).line(
        &periods_s,
        &expected,
        Style::new("Random vibration", ORANGE).dashed(),
    );
    if periods_s.len() < 10 {
        plot = plot.points(&periods_s, &mean, Style::new("Mean", BLUE).size(3.5));
        plot = plot.points(&periods_s, &expected, Style::new("Random vibration", ORANGE).size(2.5));
    }
    Figure::single(plot)
}

/// Acceleration, velocity and displacement, one above the other.
pub(super) fn motion_plots(acceleration_cm_s2: &[f64], dt_s: f64) -> Vec<Plot> {
    let velocity = integrate(acceleration_cm_s2, dt_s);
    let displacement = integrate(&velocity, dt_s);
    let in_g = acceleration_cm_s2.iter().map(|sample| sample / G_CM_S2).collect();
    let plot = |(label, samples): (&str, Vec<f64>)| {
        Plot::new(Axis::linear("Time (s)"), Axis::linear(label)).trace(
            &samples,
            dt_s,
            Style::new("", BLUE).size(0.9),
        )
    };
    [("Acceleration (g)", in_g), ("Velocity (cm/s)", velocity), ("Displacement (cm)", displacement)]
        .map(plot)
        .into()
}

fn motion_figure(realisation: &Realisation) -> Figure {
    Figure::grid(motion_plots(&realisation.acceleration_cm_s2, realisation.dt_s), 1, 205.0)
}

fn fourier_figure(run: &SimulationRun) -> Figure {
    let Ensemble { frequencies_hz, target_cm_s, rms_cm_s, .. } = run.ensemble;
    let plot =
        Plot::new(Axis::log("Frequency (Hz)"), Axis::log("Fourier amplitude (cm/s)").most_decades(3.5))
            .outside_data(run.scenario.data.frequency_hz)
            .line(
                frequencies_hz,
                &run.examples[0].fourier_cm_s,
                Style::new("First realisation", GREY).size(0.8),
            )
            .line(frequencies_hz, rms_cm_s, Style::new("Root mean square", BLUE))
            .line(frequencies_hz, target_cm_s, Style::new("Target", BLACK).dashed());
    Figure::single(plot)
}
