//! The command line: arguments in, files and messages out.

pub(crate) mod args;
mod calibrate;
mod calibrate_flatfile;
mod convert;
mod design;
mod fit;
mod fitting;
mod flatfile;
mod folder;
mod gmpe;
pub(crate) mod host;
mod inputs;
mod manual;
mod map;
mod measure;
mod network;
mod process;
mod records;
mod residuals;
mod response;
mod run_file;
mod scenarios;
mod session;
mod simulate;
mod simulate_files;
mod spectrum;
mod staging;
mod terminal;

use std::ffi::OsString;

use clap::{ArgMatches, CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::error::{Error, Result};
use host::{Host, Tone};
use run_file::Repeated;
#[cfg(any(test, fuzzing))]
pub(crate) use run_file::check_run_file;
use session::Session;
use terminal::Terminal;

#[derive(Parser)]
#[command(name = "larzeh", version, about, max_term_width = 100)]
#[command(before_help = "Example: larzeh simulate iran -m 6.5 -r 30")]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Print tables as JSON
    #[arg(long, global = true, help_heading = "General")]
    json: bool,
    /// Threads to use [default: all cores]. Results do not depend on it
    #[arg(long, global = true, value_name = "N", help_heading = "General")]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

#[derive(Subcommand)]
enum Command {
    Simulate(simulate::Args),
    Spectrum(spectrum::Args),
    Scenarios(scenarios::Args),
    Measure(measure::Args),
    Response(response::Args),
    Convert(convert::Args),
    Process(process::Args),
    Fit(fit::Args),
    Calibrate(calibrate::Args),
    Network(network::Args),
    Residuals(residuals::Args),
    Design(design::Args),
    Map(map::Args),
    Gmpe(gmpe::Args),
    Predict(gmpe::PredictArgs),
    Repeat(run_file::Args),
    Completions(manual::CompletionArgs),
    Man(manual::ManArgs),
}

impl Command {
    fn run(self, session: &mut Session) -> Result<()> {
        match self {
            Self::Simulate(args) => args.run(session),
            Self::Spectrum(args) => args.run(session),
            Self::Scenarios(args) => args.run(session),
            Self::Measure(args) => args.run(session),
            Self::Response(args) => args.run(session),
            Self::Convert(args) => args.run(session),
            Self::Process(args) => args.run(session),
            Self::Fit(args) => args.run(session),
            Self::Calibrate(args) => args.run(session),
            Self::Network(args) => args.run(session),
            Self::Residuals(args) => args.run(session),
            Self::Design(args) => args.run(session),
            Self::Map(args) => args.run(session),
            Self::Gmpe(args) => args.run(session),
            Self::Predict(args) => args.run(session),
            Self::Repeat(args) => args.run(session),
            Self::Completions(args) => args.run(),
            Self::Man(args) => args.run(session),
        }
    }
}

/// The commands as clap sees them. Negative numbers reach our own checks, which explain more.
pub(crate) fn definition() -> clap::Command {
    fn with_negatives(command: clap::Command) -> clap::Command {
        let takes_values = |arg: clap::Arg| {
            if arg.get_action().takes_values() { arg.allow_negative_numbers(true) } else { arg }
        };
        command.mut_args(takes_values).mut_subcommands(with_negatives)
    }
    with_negatives(Cli::command().mut_subcommand("fit", fit::with_examples))
}

/// Runs the `larzeh` command and returns its exit status: 0 for success, 2 for bad input, and 1
/// for anything else. The first argument is the program's name.
#[doc(hidden)]
pub fn run_command(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let matches = match definition().try_get_matches_from(arguments) {
        Ok(matches) => matches,
        Err(usage) => {
            let _closed_pipe = usage.print();
            return usage.exit_code() as u8;
        }
    };
    staging::clean_up_on_interrupt();
    match execute(&Terminal, &matches, Repeated::default()) {
        Ok(()) => 0,
        Err(error) => {
            Terminal.say(Tone::Note, &format!("error: {error}"));
            if matches!(error, Error::Input(_)) { 2 } else { 1 }
        }
    }
}

/// Runs a command for a program. The arguments start with the command's name.
#[cfg(feature = "python")]
pub(crate) fn run_for(host: &dyn Host, arguments: Vec<OsString>) -> Result<()> {
    let matches = definition().no_binary_name(true).try_get_matches_from(arguments).map_err(usage_error)?;
    execute(host, &matches, Repeated::default())
}

/// What clap found wrong, without its advice to read `--help`.
fn usage_error(error: clap::Error) -> Error {
    let text = error.to_string();
    let is_advice = |part: &&str| part.starts_with("Usage:") || part.starts_with("For more information");
    let parts: Vec<&str> = text.split("\n\n").take_while(|part| !is_advice(part)).collect();
    Error::Input(parts.join("\n").trim_start_matches("error: ").trim_end().into())
}

fn execute(host: &dyn Host, matches: &ArgMatches, repeated: Repeated) -> Result<()> {
    let Cli { command, json, threads } = Cli::from_arg_matches(matches).map_err(usage_error)?;
    let mut session = Session::new(host, run_file::invocation(matches), repeated, json);
    let Some(threads) = threads else { return command.run(&mut session) };
    thread_pool(threads.into())?.install(|| command.run(&mut session))
}

/// With 0, a thread for each core.
pub(crate) fn thread_pool(threads: usize) -> Result<rayon::ThreadPool> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    pool.map_err(|error| Error::Failed(format!("cannot start the threads: {error}")))
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_definitions_are_consistent() {
        super::definition().debug_assert();
    }

    #[test]
    fn every_help_opens_with_examples_that_parse() {
        fn check(command: &mut clap::Command) {
            let help = command.render_long_help().to_string();
            let examples = help.split("\n\n").next().and_then(|first| first.strip_prefix("Example: "));
            let examples = examples.unwrap_or_else(|| panic!("{} has no example", command.get_name()));
            for example in examples.split(['\n', '&']).filter(|example| !example.trim().is_empty()) {
                let words = example.split_whitespace().take_while(|word| ![">", "|"].contains(word));
                let parsed = super::definition().try_get_matches_from(words);
                assert!(parsed.is_ok(), "{example}");
            }
            command.get_subcommands_mut().filter(|inner| inner.get_name() != "help").for_each(check);
        }
        check(&mut super::definition());
    }
}
