//! Speed beside the peers, all measured in one run. See docs/speed.md.
//!
//! `cargo bench -- NAME…` runs only the named groups.

mod calibrate;
mod design;
mod exsim;
mod finite;
mod flatfiles;
mod gmpe;
mod map;
mod records;
mod simulate;
mod timing;

fn main() {
    let groups: &[(&str, fn())] = &[
        ("simulate", simulate::kernels),
        ("scaling", simulate::scaling),
        ("records", records::all),
        ("calibrate", calibrate::scaling),
        ("flatfiles", flatfiles::run),
        ("finite", finite::faults),
        ("design", design::all),
        ("map", map::maps),
        ("gmpe", gmpe::run),
    ];
    let wanted: Vec<String> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    println!("| Work | larzeh | Peer | Ratio |\n|---|---|---|---|");
    for (_, group) in
        groups.iter().filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|wanted| wanted == name))
    {
        group();
    }
}
