//! Each kind of metadata, on files that the tests write themselves.

use std::f64::consts::TAU;

use rand::RngExt;

use super::*;
use crate::record::{Orientation, Trace};
use crate::stats::random_stream;

/// A 1 Hz geophone of 2e8 counts for 1 m/s, in hertz, with a wrong normalisation factor.
const STATIONXML: &str = r#"<FDSNStationXML><Network code="XX"><Station code="AB">
<Channel code="EH3" locationCode="" startDate="2000-01-01T00:00:00" endDate="2010-01-01T00:00:00">
<Latitude>35</Latitude><Longitude>51</Longitude><Dip>-90</Dip><Response>
<InstrumentSensitivity><Value>2e8</Value><Frequency>20</Frequency></InstrumentSensitivity>
<Stage><PolesZeros><InputUnits><Name>M/S</Name></InputUnits><NormalizationFactor>7</NormalizationFactor>
<PzTransferFunctionType>LAPLACE (HERTZ)</PzTransferFunctionType><Zero/><Zero/>
<Pole><Real>-0.707107</Real><Imaginary>0.707107</Imaginary></Pole>
<Pole><Real>-0.707107</Real><Imaginary>-0.707107</Imaginary></Pole></PolesZeros></Stage>
</Response></Channel></Station></Network></FDSNStationXML>"#;

const SACPZ: &str = "ZEROS 3\nPOLES 2\n-4.44288 4.44288\n-4.44288 -4.44288\nCONSTANT 2e8\n";

const QUAKEML: &str = r#"<quakeml><eventParameters><event publicID="smi:x/event/e1">
<origin><time><value>2020-01-02T23:59:50Z</value></time><depth><value>9000</value></depth>
<latitude><value>35</value></latitude><longitude><value>51</value></longitude></origin>
<magnitude><mag><value>4.5</value></mag></magnitude>
<pick><time><value>2020-01-03T00:00:02.5Z</value></time><waveformID stationCode="AB"/><phaseHint>Sg</phaseHint></pick>
</event></eventParameters></quakeml>"#;

fn nordic() -> String {
    let origin = " 2020  1 2 2359 50.0 L  35.000  51.000  9.0  TES  8 0.2 4.1LTES 4.5WTES";
    format!("{origin:79}1\n AB   SZ ESG      24 0  2.50\n AB   SZ  IAML    24 0  3.00\n")
}

fn read(text: &str, topic: Topic) -> Result<Metadata> {
    Metadata::parse(text.as_bytes(), Path::new("sample"), topic)
}

#[test]
fn a_geophone_is_removed_in_either_description() {
    let mut trace = Trace::acceleration(Vec::new(), 0.01);
    (trace.station, trace.component, trace.start_s) = ("AB".into(), "EH3".into(), Some(1e9));
    for text in [STATIONXML, SACPZ] {
        let metadata = read(text, Topic::Stations).unwrap();
        // At its natural frequency the geophone gives 1/√2 of its gain, in phase with acceleration.
        let envelope = |index: usize| (-(index as f64 / 1000.0 - 3.0).powi(2)).exp();
        let acceleration = |index: usize| envelope(index) * (TAU * 0.01 * index as f64).sin();
        let mut samples = (0..6000).map(|index| acceleration(index) * 2e6 / TAU / 2f64.sqrt()).collect();
        metadata.channel_of(&trace).unwrap().response.as_ref().unwrap().remove(&mut samples, 0.01);
        assert!((2900..3100).all(|index| (samples[index] - acceleration(index)).abs() < 0.01));
    }
    let metadata = read(STATIONXML, Topic::Stations).unwrap();
    metadata.locate(&mut trace);
    assert_eq!(trace.orientation, Orientation::Vertical);
    assert!(metadata.channel_of(&Trace { start_s: Some(1.5e9), ..trace }).is_none());
}

#[test]
fn three_formats_describe_one_event() {
    let table = "Date;Time;Lat;Lon;Depth (km);ML;Mw\n2020/01/02;23:59:50;35,0;51,0;9;4,1;4,5\n";
    let picks = "station,phase,time\nAB,Sg,2020-01-03T03:30:02.5+03:30\nAB,PKP,2020-01-03T00:00:09\n";
    let origin_s = 1_578_009_590.0;
    let expected = Event::at(origin_s, crate::geo::Position::new(35.0, 51.0).ok(), Some(9.0), Some(4.5));
    for (events, picks) in [(QUAKEML, QUAKEML), (&nordic(), &nordic()), (table, picks)] {
        assert_eq!(
            read(events, Topic::Events).unwrap().catalogues[0][0].clone().named(&expected.id),
            expected
        );
        let picks: Vec<_> =
            read(picks, Topic::Picks).unwrap().picks.iter().map(|pick| (pick.phase, pick.time)).collect();
        assert_eq!(picks, [(Phase::S, PickTime::Utc(origin_s + 12.5))]);
    }
}

#[test]
fn damaged_metadata_gives_an_error_that_names_the_file() {
    assert!(read(&"<quakeml>".repeat(100_000), Topic::Events).unwrap_err().to_string().contains("nested"));
    for (text, label) in [STATIONXML, SACPZ, QUAKEML, &nordic()].into_iter().zip(0..) {
        let mut random = random_stream(2, &[label]);
        for _ in 0..1000 {
            let mut bytes = text.as_bytes().to_vec();
            bytes[random.random_range(0..text.len())] = random.random();
            bytes.truncate(random.random_range(0..4 * text.len()));
            if let Err(error) = Metadata::parse(&bytes, Path::new("sample"), Topic::Events) {
                assert!(error.to_string().starts_with("sample"), "{error}");
            }
        }
    }
}
