//! What a blit encoder records. Every command has been checked by then.

use std::ops::Range;

use super::debug::DebugCommand;
use crate::gpu::GpuBuffer;
use crate::resource::buffer::Buffer;
use crate::resource::sample_buffer::Sample;
use crate::resource::texture::Texture;
use crate::resource::texture::region::Pitch;
use crate::resource::texture::storage::Area;

/// What a blit encoder recorded.
#[derive(Default)]
pub(crate) struct BlitPass {
    pub commands: Vec<BlitCommand>,
}

pub(crate) enum BlitCommand {
    Copy { source: (Buffer, u64), destination: (Buffer, u64), size: u64 },
    Fill { buffer: Buffer, range: Range<u64>, value: u8 },
    Synchronize(Buffer),
    Sample(Sample),
    Resolve { source: (GpuBuffer, u64), destination: (Buffer, u64), size: u64 },
    Texture(Box<TextureBlit>),
    Debug(DebugCommand),
}

impl BlitPass {
    pub fn push(&mut self, command: BlitCommand) {
        self.commands.push(command);
    }
}

/// A recorded command on textures.
pub(crate) enum TextureBlit {
    Upload(LinearCopy),
    Download(LinearCopy),
    Copy { source: (Texture, Area), destination: (Texture, Area) },
    Mipmaps(Texture),
}

/// A copy between a texture and a buffer.
pub(crate) struct LinearCopy {
    pub texture: Texture,
    pub area: Area,
    pub buffer: Buffer,
    pub offset: usize,
    pub pitch: Pitch,
    pub is_row_linear: bool,
}
