//! The progress bar. It is silent unless standard error is a terminal.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use super::layout::Terminal;
use crate::job::Progress;
use crate::language::Phrase;

pub struct Bar(ProgressBar, Terminal);

impl Bar {
    pub fn new(is_quiet: bool, terminal: Terminal) -> Self {
        let bar = if is_quiet { ProgressBar::hidden() } else { ProgressBar::new(1) };
        if !bar.is_hidden() {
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
