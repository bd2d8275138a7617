use super::*;
pub(super) fn write(job: &Job, stages: &[&Stage], maps: &[Map], readings: &[Reading]) -> Result<()> {
    Ok(())
}
