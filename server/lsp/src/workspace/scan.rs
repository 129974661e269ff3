//! Scans the workspace folders for changes from time to time, on another thread. Many clients do not
//! report changes to files, and none reports those outside its folders.

use std::fs;
use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant, SystemTime};

use simlens_base::FilePath;

use super::Workspace;
use super::follow::on_disk;
use simlens_model::disk;

/// The least time between two scans.
const INTERVAL: Duration = Duration::from_secs(1);

/// The pause after a scan is at least this many times as long as the scan.
const IDLE_FACTOR: u32 = 50;

/// How long requests are held up for a scan that they should see. A scan may take much longer, since
/// a workspace folder can be a whole disk.
const MAX_WAIT: Duration = Duration::from_secs(2);

/// How often the session looks whether a scan has ended.
const TICK: Duration = Duration::from_millis(100);

/// The metadata by which a change to a file is noticed without reading it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stamp {
    modified: Option<SystemTime>,
    size: u64,
    /// Tells a file from another that was moved into its place.
    created: Option<SystemTime>,
}

impl Stamp {
    pub fn of_name(name: &FilePath) -> Option<Self> {
        Self::of(&on_disk(name)?)
    }

    pub fn of(path: &Path) -> Option<Self> {
        let found = fs::metadata(path).ok()?;
        Some(Self {
            modified: found.modified().ok(),
            size: found.len(),
            created: found.created().ok(),
        })
    }
}

pub struct Listing {
    /// The models in the workspace folders.
    pub models: Vec<(FilePath, Option<Stamp>)>,
    pub others: Vec<(FilePath, Option<Stamp>)>,
}

pub struct Scanner {
    pub folders: Vec<FilePath>,
    under_way: Option<mpsc::Receiver<(Listing, Duration)>>,
    next: Instant,
}

impl Scanner {
    pub fn new() -> Self {
        Self {
            folders: Vec::new(),
            under_way: None,
            next: Instant::now() + INTERVAL,
        }
    }

    /// How long the session may sleep before it calls [`Self::poll`].
    pub fn pause(&self) -> Duration {
        if self.under_way.is_some() {
            TICK
        } else {
            self.next.saturating_duration_since(Instant::now())
        }
    }

    pub fn poll(&mut self, workspace: &mut Workspace) {
        if self.under_way.is_none() && Instant::now() >= self.next {
            self.start(workspace);
        }
        self.collect(workspace, Duration::ZERO);
    }

    /// Scans because something is known to have changed.
    pub fn scan_now(&mut self, workspace: &mut Workspace) {
        let deadline = Instant::now() + MAX_WAIT;
        // A scan that has begun may have missed the change.
        self.collect(workspace, MAX_WAIT);
        if self.under_way.is_none() {
            self.start(workspace);
            self.collect(
                workspace,
                deadline.saturating_duration_since(Instant::now()),
            );
        }
    }

    fn start(&mut self, workspace: &Workspace) {
        let (folders, others) = (self.folders.clone(), workspace.unlisted_names());
        let (sender, receiver) = mpsc::channel();
        self.under_way = Some(receiver);
        // If no thread can be had, the channel closes, and the next scan tries again.
        _ = std::thread::Builder::new()
            .name("scan".into())
            .spawn(move || {
                let start = Instant::now();
                _ = sender.send((list(&folders, others), start.elapsed()));
            });
    }

    fn collect(&mut self, workspace: &mut Workspace, timeout: Duration) {
        let Some(receiver) = &self.under_way else {
            return;
        };
        let found = match receiver.recv_timeout(timeout) {
            Err(RecvTimeoutError::Timeout) => return,
            found => found.ok(),
        };
        let took = found.as_ref().map_or(Duration::ZERO, |(_, took)| *took);
        self.under_way = None;
        self.next = Instant::now() + INTERVAL.max(took * IDLE_FACTOR);
        if let Some((listing, _)) = found {
            workspace.apply(listing);
        }
    }
}

fn list(folders: &[FilePath], others: Vec<FilePath>) -> Listing {
    let stamped = |name: FilePath| {
        let stamp = Stamp::of_name(&name);
        (name, stamp)
    };
    let models = folders
        .iter()
        .filter_map(on_disk)
        .flat_map(|folder| disk::models_in(&folder, |_| {}));
    Listing {
        models: models.map(|path| stamped(disk::file_path(&path))).collect(),
        others: others.into_iter().map(stamped).collect(),
    }
}
