//! run.toml: the record of a run, and the command that repeats it.

use std::any::TypeId;
use std::ffi::{OsStr, OsString};
use std::path::PathBuf;

use clap::parser::ValueSource;
use clap::{Arg, ArgMatches};
use toml::{Table, Value};

use super::args::OutputArgs;
use super::{Session, definition, execute, inputs, usage_error};
use crate::error::{Result, bad_input, require};
use crate::scenario::{Scenario, parse_toml, toml_text};
use crate::table::read_text;

pub(super) const NAME: &str = "run.toml";
const FORMAT: i64 = 1;
const VERSION: &str = env!("CARGO_PKG_VERSION");
/// Options that do not change the results.
const UNRECORDED: [&str; 4] = ["output", "force", "threads", "json"];

fn key_of(arg: &Arg) -> &str {
    arg.get_long().unwrap_or(arg.get_id().as_str())
}

/// The first scenario is `[scenario]`, the second `[scenario_2]`, and so on.
fn scenario_key(index: usize) -> String {
    if index == 0 { "scenario".into() } else { format!("scenario_{}", index + 1) }
}

pub(super) struct Invocation {
    /// The command and every option's value, defaults included.
    pub(super) keys: Table,
    /// The files and folders that a repeat will read again.
    pub(super) inputs: Vec<PathBuf>,
}

/// What a run that is being repeated takes from its run.toml.
#[derive(Default)]
pub(super) struct Repeated {
    pub(super) scenarios: Vec<Scenario>,
    /// Where the user is, if the run's own directory is another.
    pub(super) home: PathBuf,
}

pub(super) fn invocation(matches: &ArgMatches) -> Invocation {
    let root = definition();
    let (mut command, mut matches, mut names) = (&root, matches, Vec::new());
    while let Some((inner, inner_matches)) =
        matches.subcommand().and_then(|(name, inner)| Some((command.find_subcommand(name)?, inner)))
    {
        (command, matches) = (inner, inner_matches);
        names.push(command.get_name());
    }
    let (mut options, mut defaulted, mut inputs) = (Table::new(), Vec::new(), Vec::new());
    for arg in command.get_arguments().filter(|arg| !UNRECORDED.contains(&arg.get_id().as_str())) {
        let id = arg.get_id().as_str();
        let is_default = matches.value_source(id) == Some(ValueSource::DefaultValue);
        let Some(raw) = matches.get_raw(id).filter(|_| !is_default || arg.get_action().takes_values()) else {
            continue;
        };
        // A profile is copied into the scenario.
        if arg.get_value_parser().type_id() == TypeId::of::<PathBuf>() && id != "profile" {
            inputs.extend(raw.clone().map(PathBuf::from));
        }
        let mut values: Vec<Value> = raw.map(recorded).collect();
        options.insert(key_of(arg).into(), if values.len() == 1 { values.remove(0) } else { values.into() });
        defaulted.extend(is_default.then(|| key_of(arg)));
    }
    let name = names.join(" ");
    let keys = toml::toml! { format = FORMAT version = VERSION command = name defaulted = defaulted options = options };
    Invocation { keys, inputs }
}

/// A number or boolean where that loses nothing, and otherwise text.
fn recorded(raw: &OsStr) -> Value {
    let text = raw.to_string_lossy();
    match text.parse() {
        Ok(value @ (Value::Integer(_) | Value::Float(_) | Value::Boolean(_)))
            if value.to_string() == text =>
        {
            value
        }
        _ => text.as_ref().into(),
    }
}

pub(super) fn text(invocation: &Invocation, scenarios: &[Scenario]) -> String {
    let mut document = invocation.keys.clone();
    document.extend(inputs::recorded(&invocation.inputs));
    document.extend(
        scenarios
            .iter()
            .enumerate()
            .map(|(index, scenario)| (scenario_key(index), scenario.document().clone().into())),
    );
    format!("# Repeat this run with: larzeh repeat {NAME}\n{}", toml_text(&document, &|_| None))
}

/// Repeat the run that a run.toml records
#[derive(clap::Args)]
#[command(before_help = "Example: larzeh repeat ahar-m6.5-r30/run.toml -o again")]
pub(super) struct Args {
    /// A run.toml, or the folder that holds it
    run: PathBuf,
    #[command(flatten)]
    output: OutputArgs,
}

impl Args {
    pub(super) fn run(self, session: &mut Session) -> Result<()> {
        let path = if self.run.is_dir() { self.run.join(NAME) } else { self.run.clone() };
        let name = path.display().to_string();
        let run = parse_toml(&read_text(&path)?, &name)?;
        let (matches, scenarios) = self.stored(&run, &name, session.json)?;
        if let Some(version) =
            run.get("version").and_then(Value::as_str).filter(|version| *version != VERSION)
        {
            session.warn(&[format!(
                "{name} is from larzeh {version}; results differ where {VERSION} has corrected them"
            )]);
        }
        let home = inputs::enter_directory(&run)?;
        session.warn(&inputs::changes(&run));
        execute(session.host, &matches, Repeated { scenarios, home })
    }

    fn stored(&self, run: &Table, name: &str, json: bool) -> Result<(ArgMatches, Vec<Scenario>)> {
        let (command, arguments) = self.command_line(run, json).map_err(|error| error.at(name))?;
        let matches = command.try_get_matches_from(arguments).map_err(|error| usage_error(error).at(name))?;
        let documents = (0..).map_while(|index| run.get(&scenario_key(index))?.as_table());
        let scenarios = documents.map(|document| Scenario::of_document(document.clone(), name));
        Ok((matches, scenarios.collect::<Result<_>>()?))
    }

    /// The stored run as arguments, and the definitions with that run's defaults.
    fn command_line(&self, run: &Table, json: bool) -> Result<(clap::Command, Vec<OsString>)> {
        let (Some(words), Some(options)) =
            (run.get("command").and_then(Value::as_str), run.get("options").and_then(Value::as_table))
        else {
            return Err(bad_input!("this is not a run.toml: it has no `command` or no [options]"));
        };
        require!(
            run.get("format") == Some(&FORMAT.into()),
            "this release of larzeh reads run files of format {FORMAT}"
        );
        let mut root = definition();
        let mut command = &mut root;
        for word in words.split(' ') {
            command = command
                .find_subcommand_mut(word)
                .filter(|_| word != "repeat")
                .ok_or_else(|| bad_input!("`{words}` is not a command to repeat"))?;
        }
        let mut arguments: Vec<OsString> =
            std::iter::once("larzeh").chain(words.split(' ')).map(Into::into).collect();
        if let Some(unknown) =
            options.keys().find(|key| command.get_arguments().all(|arg| key_of(arg) != *key))
        {
            return Err(bad_input!("`{words}` has no option `{unknown}`"));
        }
        let mut positionals = vec![OsString::from("--")];
        for arg in command.get_arguments().cloned().collect::<Vec<_>>() {
            let key = key_of(&arg);
            let Some(value) = options.get(key) else { continue };
            let values = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
            let texts =
                values.iter().map(|value| value.as_str().map_or_else(|| value.to_string(), str::to_owned));
            if run.get("defaulted").and_then(Value::as_array).is_some_and(|keys| keys.contains(&key.into())) {
                // `mut_args` keeps the order of the arguments, which `mut_arg` does not.
                let texts: Vec<String> = texts.collect();
                *command = command
                    .clone()
                    .mut_args(|other| if other == arg { other.default_values(texts.clone()) } else { other });
            } else if arg.is_positional() {
                positionals.extend(texts.map(OsString::from));
            } else if arg.get_action().takes_values() {
                arguments.extend(texts.map(|text| format!("--{key}={text}").into()));
            } else if value.as_bool() == Some(true) {
                arguments.push(format!("--{key}").into());
            }
        }
        if let Some(output) = &self.output.output {
            arguments.push(OsString::from_iter([OsStr::new("--output="), output.as_os_str()]));
        }
        arguments.extend(
            [(self.output.force, "--force"), (json, "--json")]
                .iter()
                .filter(|(on, _)| *on)
                .map(|(_, flag)| flag.into()),
        );
        arguments.extend(positionals);
        Ok((root, arguments))
    }
}

/// Reads a run.toml as `repeat` does, and runs nothing.
#[cfg(any(test, fuzzing))]
pub(crate) fn check_run_file(text: &str) -> Result<()> {
    let args = Args { run: NAME.into(), output: OutputArgs { output: None, force: false } };
    let (matches, _) = args.stored(&parse_toml(text, NAME)?, NAME, false)?;
    <super::Cli as clap::FromArgMatches>::from_arg_matches(&matches).map(drop).map_err(usage_error)
}
