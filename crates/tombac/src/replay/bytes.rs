//! Copies and fills of buffer memory at any alignment.
//!
//! Metal's rule: a blit starts and ends on any byte, and may stay within one buffer. wgpu moves
//! only whole words between two buffers, so the rest goes through scratch memory, where a kernel
//! splices the bytes into the destination's words.

use std::ops::Range;
use std::sync::OnceLock;

use bytemuck::{Pod, Zeroable};

use super::Replay;
use super::internal::{self, Kernel, Resource};
use crate::base::error::Result;
use crate::device::Device;
use crate::gpu::{BindingRange, GpuBuffer};

const WORD: u64 = wgpu::COPY_BUFFER_ALIGNMENT;
/// The most bytes in scratch memory at once. It keeps a splice within one dispatch.
const PIECE: u64 = 8 << 20;
/// Up to this size a fill is uploaded, and a run is spliced whole rather than only at its ends.
const SMALL: u64 = 16 << 10;
const WORKGROUP_SIZE: u64 = 64;

impl Replay<'_> {
    /// Copies `size` bytes. Overlapping ranges are copied as if through a temporary.
    pub fn copy_bytes(
        &mut self,
        source: &GpuBuffer,
        from: u64,
        destination: &GpuBuffer,
        to: u64,
        size: u64,
    ) -> Result<()> {
        if size == 0 {
            return Ok(());
        }
        let aligned = (from | to | size).is_multiple_of(WORD);
        // Whole words between two buffers are what wgpu copies.
        if aligned && source.raw() != destination.raw() {
            self.copy_words(source, from, destination, to, size);
            return Ok(());
        }
        // If both sides are misaligned alike, only the two ends of a long copy need splicing.
        if size > SMALL && from % WORD == to % WORD && source.raw() != destination.raw() {
            return split_at_words(to..to + size).into_iter().try_for_each(|part| {
                let from = from + (part.start - to);
                self.copy_bytes(source, from, destination, part.start, part.end - part.start)
            });
        }
        self.gpu().counters.emulated_copies.increment();
        // The rest goes through scratch memory. The pieces are ordered so that, within one buffer,
        // none overwrites bytes that are yet to be read.
        let count = size.div_ceil(PIECE);
        for index in 0..count {
            let start = PIECE * if to > from { count - 1 - index } else { index };
            let (from, to, size) = (from + start, to + start, PIECE.min(size - start));
            if aligned {
                let scratch = self.scratch(size)?;
                self.copy_words(source, from, &scratch, 0, size);
                self.copy_words(&scratch, 0, destination, to, size);
                self.recycle(scratch);
            } else {
                self.splice(Source::Buffer(source, from), destination, to..to + size)?;
            }
        }
        Ok(())
    }

    /// Sets every byte of `range` to `value`.
    pub fn fill_bytes(&mut self, buffer: &GpuBuffer, range: Range<u64>, value: u8) -> Result<()> {
        let size = range.end - range.start;
        let aligned = (range.start | size).is_multiple_of(WORD);
        if size == 0 {
            return Ok(());
        } else if aligned && value == 0 {
            self.encoder().clear_buffer(buffer.raw(), range.start, Some(size));
            return Ok(());
        } else if aligned && size <= SMALL {
            return self.write_bytes(&vec![value; size as usize], buffer, range.start);
        } else if value == 0 && size > SMALL {
            return split_at_words(range)
                .into_iter()
                .try_for_each(|part| self.fill_bytes(buffer, part, 0));
        }
        self.gpu().counters.emulated_copies.increment();
        for start in range.clone().step_by(PIECE as usize) {
            self.splice(Source::Fill(value), buffer, start..range.end.min(start + PIECE))?;
        }
        Ok(())
    }

    /// Copies `bytes` from the CPU, as they are now.
    pub fn write_bytes(&mut self, bytes: &[u8], destination: &GpuBuffer, to: u64) -> Result<()> {
        let upload = self.upload(bytes, WORD)?;
        let (source, from) = (upload.buffer.clone(), upload.offset);
        self.copy_bytes(&source, from, destination, to, bytes.len() as u64)
    }

    fn copy_words(
        &mut self,
        source: &GpuBuffer,
        from: u64,
        target: &GpuBuffer,
        to: u64,
        size: u64,
    ) {
        self.encoder().copy_buffer_to_buffer(source.raw(), from, target.raw(), to, size);
    }

    /// Writes `run`, which may start and end within words, and keeps the bytes around it.
    ///
    /// The scratch buffer holds the header, a spare word, the source's words, another spare word
    /// and the destination's words.
    fn splice(
        &mut self,
        source: Source<'_>,
        destination: &GpuBuffer,
        run: Range<u64>,
    ) -> Result<()> {
        let mut header = Header::zeroed();
        let (written, written_size) = covering_words(run.start, run.end);
        let (read, read_size) = match source {
            Source::Buffer(_, from) => {
                header.source_start = (from % WORD) as u32;
                covering_words(from, from + (run.end - run.start))
            }
            Source::Fill(value) => {
                (header.is_fill, header.fill) = (1, u32::from_ne_bytes([value; 4]));
                (0, 0)
            }
        };
        header.destination = (read_size / WORD + 2) as u32;
        header.start = (run.start - written) as u32;
        header.end = (run.end - written) as u32;
        let staged = HEADER + u64::from(header.destination) * WORD;

        // Gather the source, and the destination's two edge words, whose other bytes must be kept.
        let scratch = self.scratch(staged + written_size)?;
        self.write_bytes(bytemuck::bytes_of(&header), &scratch, 0)?;
        if let Source::Buffer(buffer, _) = source {
            self.copy_words(buffer, read, &scratch, HEADER + WORD, read_size);
        }
        for edge in [0, written_size - WORD] {
            self.copy_words(destination, written + edge, &scratch, staged + edge, WORD);
        }

        // The kernel shifts the bytes into place, and the result is copied out as whole words.
        let (device, gpu) = (self.device(), self.gpu());
        let Splicer(kernel) =
            device.service(OnceLock::new).get_or_init(|| Splicer::new(device)).clone()?;
        let window = BindingRange::storage(&gpu.caps, 0, scratch.clone(), 0);
        let workgroups = [(written_size / WORD).div_ceil(WORKGROUP_SIZE) as u32, 1, 1];
        kernel.dispatch(gpu, self.compute_pass(), &[Resource::Buffer(&window)], workgroups)?;

        self.copy_words(&scratch, staged, destination, written, written_size);
        self.recycle(scratch);
        Ok(())
    }
}

#[derive(Clone, Copy)]
enum Source<'a> {
    Buffer(&'a GpuBuffer, u64),
    Fill(u8),
}

/// The offset and the size of the whole words around `start..end`.
pub(crate) fn covering_words(start: u64, end: u64) -> (u64, u64) {
    let first = start - start % WORD;
    (first, end.next_multiple_of(WORD) - first)
}

/// A run of more than a word, as the bytes before its whole words, those, and the bytes after.
fn split_at_words(run: Range<u64>) -> [Range<u64>; 3] {
    let (start, end) = (run.start.next_multiple_of(WORD), run.end - run.end % WORD);
    [run.start..start, start..end, end..run.end]
}

/// The fields of `Splice` in `bytes.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Header {
    destination: u32,
    start: u32,
    end: u32,
    source_start: u32,
    is_fill: u32,
    fill: u32,
}

const HEADER: u64 = size_of::<Header>() as u64;

#[derive(Clone)]
struct Splicer(Kernel);

impl Splicer {
    fn new(device: &Device) -> Result<Self> {
        let scratch =
            internal::buffer(wgpu::BufferBindingType::Storage { read_only: false }, false);
        Kernel::new(device, include_str!("bytes.wgsl"), "splice_bytes", &[scratch]).map(Self)
    }
}
