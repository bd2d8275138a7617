//! The span of the measurements that a formula rests on.

/// The measured span of one input of a model.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Range {
    /// Whose measurements these are.
    pub author: &'static str,
    /// The scenario key of the input, or `distance`.
    pub key: &'static str,
    pub least: f64,
    pub most: f64,
    pub unit: &'static str,
}

impl Range {
    pub const fn new(author: &'static str, key: &'static str, least: f64, most: f64, unit: &'static str) -> Self {
        Self { author, key, least, most, unit }
    }

    pub fn contains(&self, value: f64) -> bool {
        (self.least..=self.most).contains(&value)
    }
}

impl std::fmt::Display for Range {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{}-{} {}", self.least, self.most, self.unit)
    }
}
