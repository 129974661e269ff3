//! Waits for a sweep's jobs. The journal tells the progress, so the controller is asked seldom.

use std::time::{Duration, Instant};

use simlens_model::Failure;

use super::Sweep;
use super::cluster::{Job, Queue};
use crate::journal::Completed;

/// The pause between two questions to the controller is a quarter of the wait so far, within these.
const QUESTION_PAUSES: [Duration; 2] = [Duration::from_secs(2), Duration::from_secs(60)];

/// The pause between two looks at the journal is a twentieth of the wait so far, within these.
const JOURNAL_PAUSES: [Duration; 2] = [Duration::from_millis(250), Duration::from_secs(15)];

/// A busy controller fails to answer now and then. After this many failures in a row, we give up.
const UNANSWERED_QUESTIONS: u32 = 8;

/// The beginnings of the reasons for which a job waits until someone acts.
const LASTING_REASONS: [&str; 14] = [
    "AssocMax",
    "BadConstraints",
    "DependencyNeverSatisfied",
    "InvalidAccount",
    "InvalidQOS",
    "JobHeld",
    "PartitionConfig",
    "PartitionDown",
    "PartitionInactive",
    "PartitionNodeLimit",
    "PartitionTimeLimit",
    "QOSMaxWall",
    "ReqNodeNotAvail",
    "launch failed",
];

impl Sweep<'_> {
    /// Returns when no job of the sweep is in the queue.
    pub(super) fn wait(&self, queue: &Queue, completed: &mut Completed) -> Result<(), Failure> {
        let (mut began, mut asked) = (Instant::now(), Instant::now());
        let (mut unanswered, mut told) = (0, Vec::new());
        loop {
            let was_complete = completed.missing_count() == 0;
            self.pause((began.elapsed() / 20).clamp(JOURNAL_PAUSES[0], JOURNAL_PAUSES[1]))?;
            completed.update()?;
            self.listener
                .progress(completed.count(), self.experiment.runs());
            if !was_complete && completed.missing_count() == 0 {
                // The last tasks are about to end, so the long pauses are over.
                began = Instant::now();
            }
            if asked.elapsed() < (began.elapsed() / 4).clamp(QUESTION_PAUSES[0], QUESTION_PAUSES[1])
            {
                continue;
            }
            let answer = queue.jobs(&self.name);
            asked = Instant::now();
            match answer {
                Ok(jobs) if jobs.is_empty() => return completed.update(),
                Ok(jobs) => {
                    unanswered = 0;
                    if let Some(line) = why_waiting(&jobs).filter(|line| !told.contains(line)) {
                        self.listener.tell(&line);
                        told.push(line);
                    }
                }
                Err(trouble) if unanswered == UNANSWERED_QUESTIONS => {
                    return Err(self.lost_track(queue, trouble.into()));
                }
                Err(_) => unanswered += 1,
            }
        }
    }

    /// Adds to a failure of Slurm's what the user has to know when we cannot tell what the jobs do.
    pub(super) fn lost_track(&self, queue: &Queue, failure: Failure) -> Failure {
        Failure::Usage(format!(
            "{failure}\njobs may still be running: the same command goes on once Slurm answers, and `{}` ends them",
            queue.cancel_line(&self.name)
        ))
    }

    fn pause(&self, length: Duration) -> Result<(), Failure> {
        let began = Instant::now();
        while began.elapsed() < length {
            self.stop.poll().map_err(|_| Failure::Interrupted)?;
            std::thread::sleep(Duration::from_millis(50));
        }
        Ok(())
    }
}

/// Says why the jobs wait, if none of them is running.
pub fn why_waiting(jobs: &[Job]) -> Option<String> {
    let reason = &jobs
        .first()
        .filter(|_| jobs.iter().all(|job| job.is_pending))?
        .reason;
    if ["", "None"].contains(&reason.as_str()) {
        return None;
    }
    // A limit on the number of running jobs passes by itself.
    let is_lasting = LASTING_REASONS
        .iter()
        .any(|start| reason.starts_with(start))
        && !reason.contains("JobsLimit");
    let advice = match is_lasting {
        true => "; they may wait for ever, unless the request or the cluster changes",
        false => "",
    };
    Some(format!(
        "the jobs are pending, and Slurm's reason is `{reason}`{advice}"
    ))
}
