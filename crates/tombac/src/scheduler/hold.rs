//! Holding the latest job back from the workers for a moment.
//!
//! Waking a worker costs more than a small job does. So a job is held if the application has been
//! waiting for each right after committing it, since the waiter will do the work; and if it is a
//! small transfer that others may join. One worker watches the time, so that a wrong guess costs
//! little.

use std::time::{Duration, Instant};

/// How long a job is held. Waking the watcher costs a little each time, so once the application has
/// waited at once for many commits in a row, jobs are held for longer.
const SHORT: Duration = Duration::from_micros(500);
const LONG: Duration = Duration::from_millis(4);
const LONG_STREAK: u32 = 64;
/// A wait counts as immediate if it comes this soon after its commit. That allows for the time that
/// the woken worker may take from the committing thread.
const AT_ONCE: Duration = Duration::from_micros(150);
/// How many commits in a row must have been waited for at once.
const STREAK: u32 = 2;

#[derive(Default)]
pub(super) struct Hold {
    /// Whether the latest pending job is held.
    is_on: bool,
    /// When the latest hold ends or would have.
    until: Option<Instant>,
    /// The earliest time at which a worker will wake to see whether the hold has ended.
    watched: Option<Instant>,
    /// When the latest job was committed, until someone waits.
    committed: Option<Instant>,
    /// How many commits in a row were waited for at once.
    streak: u32,
}

impl Hold {
    /// Notes a commit, which ends any earlier hold. `may_grow` says that others may join the job.
    pub fn commit(&mut self, may_grow: bool) {
        if self.committed.is_some() {
            self.streak = 0;
        }
        self.is_on = may_grow || self.streak >= STREAK;
        if self.is_on {
            let is_sure = !may_grow && self.streak >= LONG_STREAK;
            self.until = Some(Instant::now() + if is_sure { LONG } else { SHORT });
        }
    }

    /// Notes that the committing thread is on its way back to the application.
    pub fn leave(&mut self) {
        self.committed = Some(Instant::now());
    }

    /// Notes a wait, which ends the hold.
    pub fn wait(&mut self) {
        self.is_on = false;
        if let Some(committed) = self.committed.take() {
            let is_at_once = committed.elapsed() < AT_ONCE;
            self.streak = if is_at_once { self.streak.saturating_add(1) } else { 0 };
        }
    }

    pub fn is_on(&mut self) -> bool {
        self.is_on = self.is_on && self.until.is_some_and(|until| Instant::now() < until);
        self.is_on
    }

    pub fn needs_watcher(&self) -> bool {
        self.is_on && !self.is_watched()
    }

    fn is_watched(&self) -> bool {
        self.watched.is_some() && self.watched <= self.until
    }

    /// Makes an idle worker the watcher, if one is needed, and returns when it must wake. It goes
    /// on watching after a hold has ended early, so that the next hold needs no worker woken.
    pub fn watch(&mut self) -> Option<Instant> {
        let is_due =
            |until: &Instant| !self.is_watched() && (self.is_on || Instant::now() < *until);
        let until = self.until.filter(is_due)?;
        self.watched = Some(until);
        Some(until)
    }

    /// Notes that the worker which was told to wake at `until` is awake.
    pub fn end_watch(&mut self, until: Instant) {
        self.watched.take_if(|watched| *watched == until);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_job_is_held_only_after_commits_that_were_each_waited_for() {
        let mut hold = Hold::default();
        let mut commit = |waited_after: Option<Duration>| {
            hold.commit(false);
            let is_held = hold.is_on;
            // A time that is still to come counts as no time ago, however slow the machine is.
            let now = Instant::now();
            hold.committed = Some(match waited_after {
                Some(Duration::ZERO) | None => now + Duration::from_secs(60),
                Some(delay) => now - delay,
            });
            waited_after.inspect(|_| hold.wait());
            is_held
        };
        let (at_once, late) = (Some(Duration::ZERO), Some(2 * AT_ONCE));
        let waits = [at_once, at_once, at_once, None, at_once, at_once, late, at_once];
        let held = [false, false, true, true, false, false, true, false];
        assert_eq!(waits.map(&mut commit), held);
    }
}
