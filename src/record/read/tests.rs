//! Every format, on files that the tests write themselves.

use rand::RngExt;

use super::*;
use crate::record::{Orientation, OutputFormat, Quantity};
use crate::stats::random_stream;
use crate::units::G_CM_S2;

fn read(bytes: impl AsRef<[u8]>) -> Result<Vec<Trace>> {
    parse(bytes.as_ref(), Path::new("sample"), &ReadOptions::default())
}

fn wave() -> Trace {
    let mut trace =
        Trace::acceleration((0..2500).map(|index| 80.0 * f64::from(index).sin()).collect(), 0.004);
    (trace.station, trace.component, trace.start_s) = ("TEST".into(), "HNZ".into(), Some(1e9 + 0.123_456));
    Trace { orientation: Orientation::Vertical, ..trace }
}

fn bhrc() -> Vec<u8> {
    let component = |name: &str| {
        format!(
            "* VOL1DS FILE:  0001/01\nOrigin Time : 2020/01/02   03:04:05\nCOMP {name}\n\
             قم     Station   34.600 N 50.900 E   Altitude 900m   Azimuth L 35   T 125\n\
             Epicenter 34.500 N 50.500 E   FD 9 Km mb4.9   Ms      Mw      M        ML5.1 (BHRC   )\n\
             NO. OF POINTS =      3      DURATION =   0.015\nUNITS ARE SECONDS AND G/10\n\n{}  .200000E+03\n{}\
             -.1000000E+01-.2000000E+01  .300000E+01\n/&\n",
            "    0    015616\n".repeat(8),
            "  .000000E+00\n".repeat(5)
        )
    };
    encoding_rs::WINDOWS_1256.encode(&["L1", "V2", "T3"].map(component).concat()).0.into()
}

const KNET: &str = "Origin Time 2020/01/02 09:00:00\nStation Code ABC001\nRecord Time 2020/01/02 09:00:25\n\
    Sampling Freq(Hz) 4Hz\nDuration Time(s) 1\nDir. N-S\nScale Factor 2000(gal)/1000\nMemo.\n 101 99 103 97\n";

#[test]
fn bhrc_files_hold_l_v_and_t_in_tenths_of_g() {
    let traces = read(bhrc()).unwrap();
    let directions: Vec<_> =
        traces.iter().map(|trace| (trace.component.as_str(), trace.orientation)).collect();
    let [along, across] = [35.0, 125.0].map(|azimuth| Orientation::Horizontal(Some(azimuth)));
    assert_eq!(directions, [("L", along), ("V", Orientation::Vertical), ("T", across)]);
    assert_eq!((traces[0].station.as_str(), traces[0].dt_s), ("قم", 0.005));
    assert_eq!(traces[0].samples, [-1.0, -2.0, 3.0].map(|value| value * (G_CM_S2 / 10.0)));
    let event = traces[0].header.event.as_ref().unwrap();
    assert_eq!(
        (event.id.as_str(), event.magnitude, event.depth_km),
        ("20200102T030405", Some(5.1), Some(9.0))
    );
}

#[test]
fn knet_counts_lose_their_offset_and_times_become_utc() {
    let trace = &read(KNET).unwrap()[0];
    assert_eq!(trace.samples, [2.0, -2.0, 6.0, -6.0]);
    assert_eq!(crate::record::time::iso(trace.start_s.unwrap()), "2020-01-02T00:00:10Z");
}

#[test]
fn what_is_written_is_read_back() {
    for format in [OutputFormat::At2, OutputFormat::Csv, OutputFormat::Sac, OutputFormat::Mseed] {
        let traces = read(format.encode(&wave()).unwrap()).unwrap();
        let [trace] = &traces[..] else { panic!("{format:?} gives {} traces", traces.len()) };
        assert_eq!((trace.quantity, trace.dt_s, trace.samples.len()), (Quantity::Acceleration, 0.004, 2500));
        assert!(
            trace.samples.iter().zip(wave().samples).all(|(read, written)| (read - written).abs() < 1e-5)
        );
        assert!(format == OutputFormat::Csv || trace.orientation == Orientation::Vertical);
        assert!(trace.start_s.is_none_or(|start_s| (start_s - wave().start_s.unwrap()).abs() < 1e-6));
    }
}

#[test]
fn a_gap_splits_miniseed_and_a_repeated_record_does_not() {
    let bytes = OutputFormat::Mseed.encode(&wave()).unwrap();
    let lengths = |order: &[usize]| {
        let records: Vec<&[u8]> = order.iter().map(|index| &bytes[4096 * index..][..4096]).collect();
        read(records.concat()).unwrap().iter().map(|trace| trace.samples.len()).collect::<Vec<_>>()
    };
    assert_eq!(lengths(&[0, 2]), [992, 516]);
    assert_eq!(lengths(&[1, 0, 1, 2]), [2500]);
}

#[test]
fn uneven_times_are_resampled_with_a_warning() {
    let trace = &read("Time (s);NS (cm/s2)\n0;0\n0,1;1\n0,2;2\n0,4;4\n0,5;5\n").unwrap()[0];
    assert!(trace.samples.iter().zip(0..6).all(|(sample, index)| (sample - f64::from(index)).abs() < 1e-9));
    assert!(trace.samples.len() == 6 && trace.header.warnings[0].contains("uneven"));
    assert_eq!(
        (trace.quantity, trace.orientation),
        (Quantity::Acceleration, Orientation::Horizontal(Some(0.0)))
    );
}

#[test]
fn faults_are_named_with_their_line() {
    let at2 = |size: &str, data: &str| format!("PEER\nx\nIN UNITS OF G\nNPTS= {size}, DT= .01\n{data}\n");
    assert_eq!(read(at2("3", "1E-1-2E-1-3E-1")).unwrap()[0].samples.len(), 3);
    let cases = [
        (at2("50000000", "1 2"), "sample: line 5: the data end after 2 of the 50000000"),
        (at2("99999999999", "1 2"), "line 4: the header gives 99999999999 samples"),
        (at2("2", "1 2\n3 4"), "line 6: the data go on past"),
        (at2("2", "1 NaN"), "line 5: `NaN` is not a number"),
        ("0.1\n0.2\n0.3\n".into(), "give the time step"),
        ("500 0.01\n0.01 3\n0.02 4\n".into(), "line 1: the header gives 500 samples, but 2 follow"),
    ];
    for (text, message) in cases {
        let error = read(&text).expect_err(&text).to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn damaged_files_give_an_error_or_finite_samples() {
    let formats = [OutputFormat::At2, OutputFormat::Csv, OutputFormat::Sac, OutputFormat::Mseed];
    let short = Trace { samples: wave().samples[..40].to_vec(), ..wave() };
    let files = formats.map(|format| format.encode(&short).unwrap()).into_iter().chain([bhrc(), KNET.into()]);
    for (file, label) in files.zip(0..) {
        let mut random = random_stream(1, &[label]);
        for _ in 0..1500 {
            let mut bytes = file.clone();
            for _ in 0..3 {
                let place = random.random_range(0..bytes.len().min(700));
                bytes[place] =
                    if random.random() { random.random() } else { b"09.-E \n"[random.random_range(0..7)] };
            }
            bytes.truncate(random.random_range(0..4 * file.len()));
            match read(&bytes) {
                Ok(traces) => {
                    assert!(traces.iter().flat_map(|trace| &trace.samples).all(|sample| sample.is_finite()))
                }
                Err(error) => assert!(error.to_string().starts_with("sample"), "{error}"),
            }
        }
    }
}
