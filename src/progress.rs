//! Telling a user, or a program, how a long wait is getting on.

use std::sync::{Mutex, MutexGuard};

pub trait Progress: Sync {
    /// A phase with this much work begins; with 0, the amount is not known.
    fn begin(&self, _phase: &'static str, _work: u64) {}
    fn advance(&self, _work: u64) {}
}

/// Shows no progress.
impl Progress for () {}

/// The progress of work that goes on beside other work. It is held back until that has been shown.
pub struct HeldBack<'a> {
    shown: &'a dyn Progress,
    /// Each phase so far, with its work and the work done; None once they have been passed on.
    phases: Mutex<Option<Vec<Phase>>>,
}

type Phase = (&'static str, u64, u64);

impl<'a> HeldBack<'a> {
    pub fn new(shown: &'a dyn Progress) -> Self {
        Self { shown, phases: Mutex::new(Some(Vec::new())) }
    }

    /// Passes on all that has happened so far, and from now on whatever happens.
    pub fn release(&self) {
        let mut phases = self.phases();
        for (phase, work, done) in phases.take().unwrap_or_default() {
            self.shown.begin(phase, work);
            self.shown.advance(done);
        }
    }

    fn phases(&self) -> MutexGuard<'_, Option<Vec<Phase>>> {
        self.phases.lock().expect("nothing panics under this lock")
    }
}

impl Progress for HeldBack<'_> {
    fn begin(&self, phase: &'static str, work: u64) {
        match &mut *self.phases() {
            Some(phases) => phases.push((phase, work, 0)),
            None => self.shown.begin(phase, work),
        }
    }

    fn advance(&self, work: u64) {
        match self.phases().as_mut().map(|phases| phases.last_mut()) {
            Some(Some((.., done))) => *done += work,
            Some(None) => {}
            None => self.shown.advance(work),
        }
    }
}
