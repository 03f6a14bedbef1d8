//! The `larzeh` command.

fn main() -> std::process::ExitCode {
    larzeh::run_command(std::env::args_os()).into()
}
