//! Starts a worker process, and reads its events until it ends.

use std::io::{self, BufRead, BufReader, BufWriter, Write};
use std::path::PathBuf;
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc;

use simlens_model::Bundle;

use super::wire::{Event, Job, Report, Task};

/// What a worker is to do, and with which model.
pub struct Order {
    pub job: Job,
    pub bundle: Bundle,
}

/// Passes commands to a worker, which is told to stop when this is dropped.
pub struct WorkerHandle {
    commands: mpsc::Sender<simlens_live::Command>,
    is_live: bool,
}

impl WorkerHandle {
    /// `None` if the worker takes no commands.
    pub fn send(&self, command: simlens_live::Command) -> Option<()> {
        self.is_live.then(|| self.commands.send(command).ok())?
    }
}

/// Does a job in another process. The listener is called on another thread, and is sure to hear
/// of the end.
pub fn start<L: Listener>(order: Order, mut listener: L) -> io::Result<WorkerHandle> {
    let (commands, held) = mpsc::channel();
    let is_live = matches!(&order.job.task, Task::Run(task) if task.is_live);
    std::thread::Builder::new()
        .name("run".into())
        .spawn(move || {
            let report = supervise(order, held, &mut listener);
            listener.finish(
                report.unwrap_or_else(|error| {
                    Report::failure(format!("cannot start the run: {error}"))
                }),
            );
        })?;
    Ok(WorkerHandle { commands, is_live })
}

pub trait Listener: Send + 'static {
    /// The worker waits if this does not keep up.
    fn hear(&mut self, event: Event);

    fn finish(self, report: Report);
}

fn supervise(
    order: Order,
    held: mpsc::Receiver<simlens_live::Command>,
    listener: &mut impl Listener,
) -> io::Result<Report> {
    let mut worker = Command::new(own_program()?)
        .args(["lsp", "--worker"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()?;
    let (mut input, output) = worker
        .stdin
        .take()
        .zip(worker.stdout.take())
        .ok_or(io::ErrorKind::BrokenPipe)?;
    let feeding = std::thread::Builder::new()
        .name("feed".into())
        .spawn(move || {
            if send(order, &mut input).is_ok() {
                let mut lines = held
                    .iter()
                    .filter_map(|command| serde_json::to_string(&command).ok());
                _ = lines.try_for_each(|line| input.write_all((line + "\n").as_bytes()));
            }
        });
    let mut report = None;
    for line in BufReader::new(output).lines().map_while(Result::ok) {
        match serde_json::from_str(&line) {
            Ok(Event::Ended(last)) => report = Some(last),
            Ok(event) => listener.hear(event),
            Err(error) => eprintln!("a worker sent what is no event: {error}"),
        }
    }
    let status = worker.wait()?;
    feeding?;
    Ok(report.unwrap_or_else(|| crash(status)))
}

fn send(order: Order, input: &mut impl Write) -> io::Result<()> {
    let mut input = BufWriter::new(input);
    serde_json::to_writer(&mut input, &order.job)?;
    input.write_all(b"\n")?;
    order.bundle.write_to(&mut input)?;
    input.flush()
}

fn crash(status: ExitStatus) -> Report {
    Report::failure(format!(
        "the run's process ended abnormally ({status}); if the system ran out of memory, a lower \
         setting `maxMemory` shows where the model takes it"
    ))
}

/// On Linux, this very program even after an upgrade has replaced its file.
fn own_program() -> io::Result<PathBuf> {
    let running = PathBuf::from("/proc/self/exe");
    if cfg!(target_os = "linux") && running.exists() {
        Ok(running)
    } else {
        std::env::current_exe()
    }
}
