//! Progress: a bar, which is silent unless standard error is a terminal; or events for a program.

use std::sync::Mutex;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use super::layout::{Terminal, send};
use crate::language::Phrase;
use crate::progress::Progress;

pub fn shown(is_quiet: bool, terminal: Terminal) -> Box<dyn Progress> {
    if terminal.sends_events {
        Box::new(Events(Mutex::default(), terminal))
    } else {
        Box::new(Bar::new(is_quiet, terminal))
    }
}

/// Progress as JSON events. Its state is the phase, the work done, and the phase's total work.
struct Events(Mutex<(&'static str, u64, u64)>, Terminal);

impl Events {
    fn send(&self, phase: &str, done: u64, total: u64) {
        let title = self.1.text(Phrase::named("phase", phase));
        send(&serde_json::json!({
            "event": "progress",
            "phase": phase,
            "title": title,
            "done": done.min(total),
            "total": total,
        }));
    }
}

impl Progress for Events {
    fn begin(&self, phase: &'static str, work: u64) {
        *self.0.lock().expect("nothing panics under this lock") = (phase, 0, work);
        self.send(phase, 0, work);
    }

    /// Sends at most one event for each per cent.
    fn advance(&self, work: u64) {
        let (phase, done, total) = &mut *self.0.lock().expect("nothing panics under this lock");
        let percent_before = (100 * *done).checked_div(*total);
        *done += work;
        if (100 * *done).checked_div(*total) != percent_before {
            self.send(phase, *done, *total);
        }
    }
}

struct Bar(ProgressBar, Terminal);

impl Bar {
    fn new(is_quiet: bool, terminal: Terminal) -> Self {
        let bar = if is_quiet { ProgressBar::hidden() } else { ProgressBar::new(1) };
        if !bar.is_hidden() {
            bar.set_style(ProgressStyle::default_spinner());
            bar.enable_steady_tick(Duration::from_millis(200));
        }
        Self(bar, terminal)
    }
}

impl Progress for Bar {
    fn begin(&self, phase: &'static str, work: u64) {
        let template = if work == 0 { "{msg:>9} {spinner}" } else { "{msg:>9} [{bar:40}] {percent:>3} %, {eta}" };
        self.0.set_style(ProgressStyle::with_template(template).expect("the template is sound").progress_chars("=> "));
        self.0.set_message(self.1.text(Phrase::named("phase", phase)));
        self.0.set_length(work);
        self.0.reset();
    }

    fn advance(&self, work: u64) {
        self.0.inc(work);
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}
