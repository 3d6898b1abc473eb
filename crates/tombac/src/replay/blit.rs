//! Replays what a blit encoder recorded.

use super::texture::transfer::{self, Rows};
use super::{Pass, Replay};
use crate::base::allocate;
use crate::base::error::Result;
use crate::format;
use crate::gpu::GpuBuffer;
use crate::record::blit::{BlitCommand, BlitPass, LinearCopy, TextureBlit};
use crate::record::debug::DebugCommand;
use crate::resource::texture::storage::Backing;

impl Pass for BlitPass {
    fn debug(&mut self, command: DebugCommand) {
        self.push(BlitCommand::Debug(command));
    }

    fn reads_back(&self) -> bool {
        self.commands.iter().any(|it| matches!(it, BlitCommand::Texture(blit) if blit.reads_back()))
    }

    fn replay(&self, label: Option<&str>, cx: &mut Replay<'_>) -> Result<()> {
        if let Some(label) = label {
            cx.debug(&DebugCommand::Push(label.into()));
        }
        for command in &self.commands {
            command.replay(cx)?;
        }
        if label.is_some() {
            cx.debug(&DebugCommand::Pop);
        }
        Ok(())
    }
}

impl BlitCommand {
    fn replay(&self, cx: &mut Replay<'_>) -> Result<()> {
        match self {
            Self::Copy { source: (source, from), destination: (destination, to), size } => {
                let source = cx.read_buffer(source);
                let destination = cx.write_buffer(destination);
                cx.copy_bytes(source, *from, destination, *to, *size)?;
            }
            Self::Fill { buffer, range, value } => {
                let buffer = cx.write_buffer(buffer);
                cx.fill_bytes(buffer, range.clone(), *value)?;
            }
            Self::Sample(sample) => cx.take_sample(sample)?,
            Self::Resolve { source: (source, from), destination: (destination, to), size } => {
                let destination = cx.write_buffer(destination);
                cx.copy_bytes(source, *from, destination, *to, *size)?;
            }
            Self::Texture(blit) => blit.replay(cx)?,
            Self::Synchronize(buffer) => cx.synchronize_buffer(buffer),
            Self::Debug(command) => cx.debug(command),
        }
        Ok(())
    }
}

impl TextureBlit {
    /// Whether the CPU must see the data, to decode or reorder it.
    fn reads_back(&self) -> bool {
        match self {
            Self::Upload(LinearCopy { texture, .. })
            | Self::Copy { destination: (texture, _), .. } => {
                matches!(texture.backing().backing, Backing::Blocks(_))
            }
            Self::Download(copy) => copy.is_row_linear,
            Self::Mipmaps(_) => false,
        }
    }

    fn replay(&self, cx: &mut Replay<'_>) -> Result<()> {
        match self {
            Self::Upload(copy) => copy.upload(cx),
            Self::Download(copy) => copy.download(cx),
            Self::Copy { source: (source, from), destination: (destination, to) } => {
                source.backing().copy_area(cx, *from, destination.backing(), *to)
            }
            Self::Mipmaps(texture) => texture.generate_mipmaps(cx),
        }
    }
}

impl LinearCopy {
    fn rows<'a>(&self, buffer: &'a GpuBuffer) -> Rows<'a> {
        Rows {
            buffer,
            offset: self.offset as u64,
            bytes_per_row: self.pitch.bytes_per_row as u64,
            bytes_per_image: self.pitch.bytes_per_image as u64,
            texel: self.texture.backing().memory(self.area.aspect),
        }
    }

    fn upload(&self, cx: &mut Replay<'_>) -> Result<()> {
        let (storage, rows) = (self.texture.backing(), self.rows(cx.read_buffer(&self.buffer)));
        if !self.is_row_linear {
            return storage.write(cx, rows, self.area);
        }
        let blocks = storage.blocks(self.area);
        let linear = transfer::read_now(cx, rows, blocks)?;
        let mut ordered = allocate::zeroed::<[u8; 8]>(linear.len() / 8, transfer::COPYING)?;
        for (block, place) in linear.as_chunks().0.iter().zip(format::morton_order(blocks)) {
            ordered[place] = *block;
        }
        storage.write_bytes(cx, ordered.as_flattened(), self.area)
    }

    fn download(&self, cx: &mut Replay<'_>) -> Result<()> {
        let (storage, rows) = (self.texture.backing(), self.rows(cx.write_buffer(&self.buffer)));
        if !self.is_row_linear {
            return storage.read(cx, self.area, rows);
        }
        let blocks = storage.blocks(self.area);
        transfer::with_scratch_rows(cx, rows.texel, blocks, |cx, scratch| {
            storage.read(cx, self.area, scratch)?;
            let ordered = transfer::read_now(cx, scratch, blocks)?;
            let linear = format::morton_order(blocks).map(|place| &ordered[8 * place..][..8]);
            let linear = allocate::concat(linear, transfer::COPYING)?;
            transfer::from_host(cx, &linear, rows.texel, blocks, |cx, from, (y, z, size)| {
                transfer::copy_rows(cx, from, rows.at(y, z), size)
            })
        })
    }
}
