//! The `underlink` command.

fn main() -> std::process::ExitCode {
    underlink::cli::run(std::env::args_os()).into()
}
