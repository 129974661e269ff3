//! Starting a worker, and hearing it out.

use std::io::{self, BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc;

use super::wire::{Event, Job, Report};

/// The worker is told to stop when this is dropped.
pub struct Leash(#[expect(dead_code, reason = "dropping it is the signal")] mpsc::Sender<()>);

/// Does a job in another process. The listener is called on another thread, and is sure to hear
/// of the end.
pub fn start<L: Listener>(job: Job, mut listener: L) -> io::Result<Leash> {
    let (leash, held) = mpsc::channel();
    std::thread::Builder::new()
        .name("run".into())
        .spawn(move || {
            let report = supervise(job, held, &mut listener);
            listener.finish(
                report.unwrap_or_else(|error| {
                    Report::failure(format!("cannot start the run: {error}"))
                }),
            );
        })?;
    Ok(Leash(leash))
}

pub trait Listener: Send + 'static {
    /// The worker waits if this does not keep up.
    fn hear(&mut self, event: Event);

    fn finish(self, report: Report);
}

fn supervise(
    job: Job,
    held: mpsc::Receiver<()>,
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
        .name("leash".into())
        .spawn(move || {
            let mut line = serde_json::to_vec(&job).unwrap_or_default();
            line.push(b'\n');
            if input.write_all(&line).is_ok() {
                drop((job, line));
                _ = held.recv();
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
