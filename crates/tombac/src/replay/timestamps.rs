//! Takes the timestamps that counter sample buffers hold.
//!
//! Metal's rule: a sample holds the time at which the GPU passed a point of a command buffer. Here
//! the submission is cut at that point, and the CPU reads its own clock once the GPU is idle. So
//! two samples bracket the work between them on every adapter.

use super::Replay;
use crate::base::error::{Error, Result};
use crate::resource::sample_buffer::Sample;

impl Replay<'_> {
    /// Cuts the submission, and takes `sample` once everything before it has run.
    pub fn take_sample(&mut self, sample: &Sample) -> Result<()> {
        let sample = sample.clone();
        self.host_step(move |gpu| {
            gpu.checked("sampling a timestamp", || {
                let idle = wgpu::PollType::Wait { submission_index: None, timeout: None };
                gpu.device.poll(idle).map_err(|_| Error::internal("the adapter didn't go idle"))?;
                sample.store_current_time();
                Ok(())
            })?
        })
    }
}
