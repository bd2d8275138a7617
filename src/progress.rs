//! Telling a user, or a program, how a long wait is getting on.

pub trait Progress: Sync {
    /// A phase with this much work begins; with 0, the amount is not known.
    fn begin(&self, _phase: &'static str, _work: u64) {}
    fn advance(&self, _work: u64) {}
}

/// Shows no progress.
impl Progress for () {}
