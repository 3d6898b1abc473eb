//! The blit encoder, and its commands on buffers.

pub(crate) mod texture;

use std::fmt;
use std::ops::Range;

use super::command_buffer::CommandBuffer;
use super::{Recorder, command_encoder_methods};
use crate::record::blit::{BlitCommand, BlitPass};
use crate::record::timestamps::{
    Boundaries, MAX_SAMPLE_BUFFER_ATTACHMENTS, PassSampleBufferAttachmentDescriptor,
};
use crate::resource::buffer::Buffer;
use crate::resource::sample_buffer::{CounterSampleBuffer, Sample};

/// Describes the pass of a blit encoder.
#[doc(alias = "MTLBlitPassDescriptor")]
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct BlitPassDescriptor {
    /// The timestamps that it takes.
    pub sample_buffer_attachments:
        [PassSampleBufferAttachmentDescriptor; MAX_SAMPLE_BUFFER_ATTACHMENTS],
}

/// Records copies and fills of buffers and textures.
///
/// ```
/// # use tombac::*;
/// # let device = Device::system_default()?;
/// let pixels = device.new_buffer_with_data(&[0u8, 40, 80, 120], StorageMode::Shared)?;
/// let descriptor = TextureDescriptor::texture_2d(PixelFormat::R8Unorm, 2, 2, true);
/// let texture = device.new_texture(&descriptor)?;
///
/// let commands = device.new_command_queue().new_command_buffer();
/// let mut blit = commands.new_blit_command_encoder();
/// blit.copy_from_buffer_to_texture(&pixels, &texture, [2, 2, 1], BlitOption::None);
/// blit.generate_mipmaps(&texture);
/// blit.end_encoding();
/// commands.commit();
/// commands.wait_until_completed()?;
/// assert_eq!(texture.to_vec::<u8>(1, 0)?, [60]);
/// # Ok::<(), Error>(())
/// ```
#[doc(alias = "MTLBlitCommandEncoder")]
pub struct BlitCommandEncoder {
    pub(crate) recorder: Recorder<BlitPass>,
}

impl CommandBuffer {
    /// Starts an encoder for copies and fills.
    #[doc(alias = "blitCommandEncoder")]
    pub fn new_blit_command_encoder(&self) -> BlitCommandEncoder {
        BlitCommandEncoder { recorder: Recorder::begin(self, "blit encoder", BlitPass::default()) }
    }

    /// Starts an encoder for copies and fills, which may take timestamps at its start and end.
    #[doc(alias = "blitCommandEncoderWithDescriptor")]
    pub fn new_blit_command_encoder_with_descriptor(
        &self,
        descriptor: &BlitPassDescriptor,
    ) -> BlitCommandEncoder {
        let mut encoder = self.new_blit_command_encoder();
        let attachments = &descriptor.sample_buffer_attachments;
        encoder.recorder.sample_at(Boundaries::of_encoder(self.device(), attachments));
        encoder
    }
}

impl BlitCommandEncoder {
    command_encoder_methods!();

    /// Copies `size` bytes between buffers, or within one, at any alignment.
    pub fn copy_from_buffer(
        &mut self,
        source: &Buffer,
        source_offset: usize,
        destination: &Buffer,
        destination_offset: usize,
        size: usize,
    ) {
        self.recorder.record("copy_from_buffer", |pass, device| {
            device.ensure_owns(source.device(), "source buffer")?;
            device.ensure_owns(destination.device(), "destination buffer")?;
            source.ensure_span("source_offset", source_offset, size)?;
            destination.ensure_span("destination_offset", destination_offset, size)?;
            pass.push(BlitCommand::Copy {
                source: (source.clone(), source_offset as u64),
                destination: (destination.clone(), destination_offset as u64),
                size: size as u64,
            });
            Ok(())
        });
    }

    /// Sets every byte of `range` to `value`, at any alignment.
    pub fn fill_buffer(&mut self, buffer: &Buffer, range: Range<usize>, value: u8) {
        self.recorder.record("fill_buffer", |pass, device| {
            device.ensure_owns(buffer.device(), "buffer")?;
            buffer.ensure_range(&range)?;
            let range = range.start as u64..range.end as u64;
            pass.push(BlitCommand::Fill { buffer: buffer.clone(), range, value });
            Ok(())
        });
    }

    /// Makes what the GPU wrote to a Managed buffer visible to the CPU, once the command buffer
    /// has completed. Other buffers need it only for writes made through wgpu.
    #[doc(alias = "synchronizeResource")]
    pub fn synchronize_buffer(&mut self, buffer: &Buffer) {
        self.recorder.record("synchronize_buffer", |pass, device| {
            device.ensure_owns(buffer.device(), "buffer")?;
            pass.push(BlitCommand::Synchronize(buffer.clone()));
            Ok(())
        });
    }

    /// Takes a timestamp once the commands so far have run, and before any later one.
    pub fn sample_counters_in_buffer(&mut self, samples: &CounterSampleBuffer, index: usize) {
        self.recorder.record("sample_counters_in_buffer", |pass, device| {
            pass.push(BlitCommand::Sample(Sample::new(device, samples, index)?));
            Ok(())
        });
    }

    /// Copies the samples in `range` to a buffer, as one `u64` each.
    pub fn resolve_counters(
        &mut self,
        samples: &CounterSampleBuffer,
        range: Range<usize>,
        destination: &Buffer,
        destination_offset: usize,
    ) {
        self.recorder.record("resolve_counters", |pass, device| {
            device.ensure_owns(samples.device(), "counter sample buffer")?;
            device.ensure_owns(destination.device(), "destination buffer")?;
            let (source, bytes) = samples.bytes(range)?;
            destination.ensure_span("destination_offset", destination_offset, bytes.len())?;
            pass.push(BlitCommand::Resolve {
                source: (source, bytes.start as u64),
                destination: (destination.clone(), destination_offset as u64),
                size: bytes.len() as u64,
            });
            Ok(())
        });
    }
}

impl fmt::Debug for BlitCommandEncoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BlitCommandEncoder").field("label", &self.label()).finish_non_exhaustive()
    }
}
