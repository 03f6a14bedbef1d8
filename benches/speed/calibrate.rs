//! `calibrate` on a table the size of the north-west Iran study, and on ten times as much.

use crate::timing::{show_usage, whole_process};

pub fn scaling() {
    let usages = [1, 10].map(|scale| {
        let folder = tempfile::tempdir().unwrap();
        let (table, events, records) = (folder.path().display(), 943 * scale, 3514 * scale);
        let size = format!("--events {events} --stations {} --records {records}", 25 * scale.min(4));
        whole_process(&format!(
            "network nw-iran --spectra {size} --component h --frequencies 0.79:12.56:13 -o {table}"
        ));
        let usage = whole_process(&format!("calibrate {table} --base ahar --bootstrap 200"));
        show_usage(&format!("`calibrate`, {records} records, 13 frequencies, 200 bootstrap samples"), &usage);
        usage
    });
    let [small, large] = usages;
    let memory = large.megabytes.zip(small.megabytes).map_or(f64::NAN, |(large, small)| large / small);
    println!(
        "| Ten times the records | {:.1} times the time, {memory:.1} times the memory | | |",
        large.seconds / small.seconds
    );
}
