//! The samples that a pass takes at its start and its end, and the descriptors that ask for them.

use crate::base::error::Result;
use crate::device::Device;
use crate::resource::sample_buffer::{CounterSampleBuffer, Sample};

/// The number of sample buffers that a pass can have.
pub const MAX_SAMPLE_BUFFER_ATTACHMENTS: usize = 4;

/// Where a compute or blit pass records its start and its end. An index of `None` takes no sample.
#[doc(alias = "MTLComputePassSampleBufferAttachmentDescriptor")]
#[doc(alias = "MTLBlitPassSampleBufferAttachmentDescriptor")]
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PassSampleBufferAttachmentDescriptor {
    /// The buffer that gets the samples.
    pub sample_buffer: Option<CounterSampleBuffer>,
    /// The sample taken before the first command.
    pub start_of_encoder_sample_index: Option<usize>,
    /// The sample taken after the last command.
    pub end_of_encoder_sample_index: Option<usize>,
}

impl PassSampleBufferAttachmentDescriptor {
    /// Records the start of the pass at the index `start`, and its end at `end`.
    pub fn new(sample_buffer: &CounterSampleBuffer, start: usize, end: usize) -> Self {
        Self {
            sample_buffer: Some(sample_buffer.clone()),
            start_of_encoder_sample_index: Some(start),
            end_of_encoder_sample_index: Some(end),
        }
    }
}

/// Where a render pass records its start and its end. Both stages last as long as the pass.
#[doc(alias = "MTLRenderPassSampleBufferAttachmentDescriptor")]
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct RenderPassSampleBufferAttachmentDescriptor {
    /// The buffer that gets the samples.
    pub sample_buffer: Option<CounterSampleBuffer>,
    /// The sample taken before the first vertex.
    pub start_of_vertex_sample_index: Option<usize>,
    /// The sample taken after the last vertex.
    pub end_of_vertex_sample_index: Option<usize>,
    /// The sample taken before the first fragment.
    pub start_of_fragment_sample_index: Option<usize>,
    /// The sample taken after the last fragment.
    pub end_of_fragment_sample_index: Option<usize>,
}

/// The samples before and after one pass.
#[derive(Default)]
pub(crate) struct Boundaries {
    pub start: Vec<Sample>,
    pub end: Vec<Sample>,
}

impl Boundaries {
    /// Those of a compute or blit pass, unless it has none.
    pub fn of_encoder(
        device: &Device,
        attachments: &[PassSampleBufferAttachmentDescriptor],
    ) -> Result<Option<Box<Self>>> {
        let spans = attachments.iter().map(|it| {
            (&it.sample_buffer, [it.start_of_encoder_sample_index, it.end_of_encoder_sample_index])
        });
        Self::new(device, spans)
    }

    /// Those of a render pass, unless it has none.
    pub fn of_stages(
        device: &Device,
        attachments: &[RenderPassSampleBufferAttachmentDescriptor],
    ) -> Result<Option<Box<Self>>> {
        let spans = attachments.iter().flat_map(|it| {
            let vertex = [it.start_of_vertex_sample_index, it.end_of_vertex_sample_index];
            let fragment = [it.start_of_fragment_sample_index, it.end_of_fragment_sample_index];
            [(&it.sample_buffer, vertex), (&it.sample_buffer, fragment)]
        });
        Self::new(device, spans)
    }

    fn new<'a>(
        device: &Device,
        spans: impl Iterator<Item = (&'a Option<CounterSampleBuffer>, [Option<usize>; 2])>,
    ) -> Result<Option<Box<Self>>> {
        let mut boundaries = None::<Box<Self>>;
        for (buffer, [start, end]) in spans {
            let Some(buffer) = buffer else { continue };
            let sample = |index| Sample::new(device, buffer, index);
            let boundaries = boundaries.get_or_insert_default();
            boundaries.start.extend(start.map(sample).transpose()?);
            boundaries.end.extend(end.map(sample).transpose()?);
        }
        Ok(boundaries)
    }
}
