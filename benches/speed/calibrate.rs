//! `calibrate` on a table the size of the north-west Iran study, and on ten times as much.

use crate::page::show_usage;
use crate::timing::whole_process;

pub fn scaling() {
    for scale in [1, 10] {
        let folder = tempfile::tempdir().unwrap();
        let (table, events, records) = (folder.path().display(), 943 * scale, 3514 * scale);
        let size =
            format!("--event-count {events} --station-count {} --record-count {records}", 25 * scale.min(4));
        whole_process(&format!(
            "network nw-iran --spectra {size} --component h --frequencies 0.79:12.56:13 -o {table}"
        ));
        let usage = whole_process(&format!("calibrate {table} --base ahar --bootstrap 200"));
        show_usage(&format!("`calibrate`, 200 bootstrap samples of {records} spectra"), &usage);
    }
}
