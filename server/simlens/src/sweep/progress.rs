use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// A bar with the time left. It shows on a terminal only, and goes when it is dropped.
pub struct Progress(ProgressBar);

impl Progress {
    pub fn new(done: u64, total: u64) -> Self {
        let template = "{wide_bar:.cyan} {human_pos}/{human_len} runs, {eta} left";
        let bar = ProgressBar::new(total)
            .with_style(ProgressStyle::with_template(template).expect("the template is valid"))
            .with_position(done)
            .with_finish(ProgressFinish::AndClear);
        // The runs that were done before say nothing about the pace.
        bar.reset_eta();
        Self(bar)
    }

    pub fn show(&self, done: u64) {
        self.0.set_position(done);
    }
}
