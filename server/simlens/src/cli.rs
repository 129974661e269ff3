//! The command line.

mod arguments;
mod check;
mod choices;
mod console;
mod explain;
mod export;
mod format;
mod new;
mod run;
mod sweep;
mod test;
mod verify;
mod watch;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::{allocator, terminal};
use simlens_model::Failure;

/// Checks, runs and verifies agent models in SEM, SEAL, TBSL, FIPA SL with ACL, and QuLog, and
/// serves them to editors.
#[derive(Parser)]
#[command(name = "simlens", version, max_term_width = 100, after_help = EXIT_STATUSES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

const EXIT_STATUSES: &str =
    "Exit status: 0 done, 1 the model is at fault, 2 the call is at fault, 130 interrupted.";

#[derive(Subcommand)]
enum Command {
    /// Report the mistakes in files and folders
    Check(check::Arguments),
    /// Check a model and run it
    Run(run::Arguments),
    /// Show a model's run in the browser, where it can be steered, and run each text that is saved
    Watch(watch::Arguments),
    /// Compute the highest and lowest probability of each target of a SEAL model
    Verify(verify::Arguments),
    /// Run the tests in SEM models, and the requirements in SEAL models
    Test(test::Arguments),
    /// Translate a model for PRISM, Storm or Graphviz
    Export(export::Arguments),
    /// Format files and folders
    Fmt(format::Arguments),
    /// Run a model over a grid of parameters and seeds
    Sweep(Box<sweep::Arguments>),
    /// Write a small working model to start from
    New(new::Arguments),
    /// Say what a diagnostic means, with a wrong and a right example
    Explain(explain::Arguments),
    /// Serve the Language Server Protocol on standard input and output
    Lsp {
        /// Has no effect; some editors pass it
        #[arg(long)]
        stdio: bool,
        /// End when the process with this ID has gone
        #[arg(long = "clientProcessId", value_name = "ID")]
        client_process_id: Option<u32>,
        /// Be the process in which the server runs a model
        #[arg(long, hide = true)]
        worker: bool,
    },
    /// Serve the Debug Adapter Protocol on standard input and output
    Dap,
    /// Print the completion script for a shell
    Completions { shell: clap_complete::Shell },
    /// Print the manual page, in roff
    Man,
}

pub fn run() -> ExitCode {
    let command = Cli::parse().command;
    if !matches!(command, Command::Lsp { .. } | Command::Dap) {
        allocator::exit_for_lack_of_stack();
    }
    let result = match command {
        Command::Check(arguments) => check::run(&arguments),
        Command::Run(arguments) => run::run(&arguments),
        Command::Watch(arguments) => watch::run(arguments),
        Command::Verify(arguments) => verify::run(&arguments),
        Command::Test(arguments) => test::run(&arguments),
        Command::Export(arguments) => export::run(&arguments),
        Command::Fmt(arguments) => format::run(&arguments),
        Command::Sweep(arguments) => sweep::run(&arguments),
        Command::New(arguments) => new::run(&arguments),
        Command::Explain(arguments) => explain::run(&arguments),
        Command::Lsp { worker: true, .. } => Err(simlens_lsp::work()),
        Command::Lsp {
            client_process_id, ..
        } => match simlens_lsp::serve(client_process_id) {
            Ok(status) => return status,
            Err(error) => Err(Failure::usage(format!(
                "cannot start the language server: {error}"
            ))),
        },
        Command::Dap => simlens_dap::serve(),
        Command::Completions { shell } => print_completions(shell),
        Command::Man => print_manual().map_err(Failure::output),
    };
    result.map_or_else(terminal::fail, |()| ExitCode::SUCCESS)
}

/// Writes a result to standard output.
pub fn print(bytes: impl AsRef<[u8]>) -> Result<(), Failure> {
    let mut output = io::stdout().lock();
    output
        .write_all(bytes.as_ref())
        .and_then(|()| output.flush())
        .map_err(Failure::output)
}

fn print_completions(shell: clap_complete::Shell) -> Result<(), Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "simlens", &mut script);
    print(script)
}

/// One page, with a section for each command.
fn print_manual() -> io::Result<()> {
    let mut output = io::stdout().lock();
    let mut cli = Cli::command().disable_help_subcommand(true);
    cli.build();
    let page = clap_mangen::Man::new(cli.clone());
    page.render_title(&mut output)?;
    page.render_name_section(&mut output)?;
    page.render_synopsis_section(&mut output)?;
    page.render_description_section(&mut output)?;
    for command in cli.get_subcommands() {
        let mut options = Vec::new();
        clap_mangen::Man::new(command.clone()).render_options_section(&mut options)?;
        let about = command.get_about().unwrap_or_default();
        let heading = format!(
            ".SH \"SIMLENS {}\"\n{about}.",
            command.get_name().to_uppercase()
        );
        output.write_all(
            String::from_utf8_lossy(&options)
                .replace(".SH OPTIONS", &heading)
                .as_bytes(),
        )?;
    }
    writeln!(output, ".SH \"EXIT STATUS\"\n{EXIT_STATUSES}")
}
