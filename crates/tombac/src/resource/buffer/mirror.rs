//! Keeping a CPU copy of a buffer in step with the GPU's.
//!
//! Metal's rule for Shared memory: the GPU sees what the CPU wrote before `commit`, the CPU sees
//! what the GPU wrote after completion, and neither disturbs bytes that only the other uses.
//! Where the two can't share memory, a third copy of the contents that both last agreed on tells
//! who changed what. A Managed buffer needs none, as the program says what it changed.

use std::ops::Range;

use super::host::View;
use crate::base::allocate;
use crate::base::error::Result;
use crate::gpu::GpuBuffer;
use crate::resource::options::StorageMode;

const WORD: usize = wgpu::COPY_BUFFER_ALIGNMENT as usize;
/// The bytes compared at a time, and so the unit of a Shared buffer's uploads.
const BLOCK: usize = 4096;
/// The most bytes of a Managed buffer that are staged at a time.
const PIECE: usize = 4 << 20;

/// How the CPU's changes to its copy are found.
pub(super) enum Mirror {
    /// What the GPU's copy holds, but for writes whose read-back is pending. Its length is
    /// rounded up to a word.
    Agreed(Vec<u8>),
    /// The ranges that the program changed: sorted, and neither empty nor touching.
    Modified(Vec<Range<usize>>),
}

/// Bytes for the GPU's copy that don't fill a word.
pub(crate) struct Patch {
    pub buffer: GpuBuffer,
    pub offset: u64,
    pub bytes: Vec<u8>,
}

impl Mirror {
    /// For copies that both start as zero.
    pub fn new(mode: StorageMode, length: usize) -> Result<Self> {
        if mode == StorageMode::Managed {
            return Ok(Self::Modified(Vec::new()));
        }
        allocate::zeroed(length.next_multiple_of(WORD), "creating a buffer").map(Self::Agreed)
    }

    pub fn mark_modified(&mut self, mut range: Range<usize>) {
        let Self::Modified(ranges) = self else { return };
        if range.is_empty() {
            return;
        }
        let first = ranges.partition_point(|known| known.end < range.start);
        let end = ranges.partition_point(|known| known.start <= range.end);
        if first < end {
            range = range.start.min(ranges[first].start)..range.end.max(ranges[end - 1].end);
        }
        ranges.splice(first..end, [range]);
    }

    /// Whether the CPU has changes that the GPU hasn't.
    pub fn is_ahead(&self, cpu: &View<'_>) -> bool {
        match self {
            Self::Modified(ranges) => !ranges.is_empty(),
            Self::Agreed(agreed) => {
                let mut block = [0; BLOCK];
                agreed[..cpu.len()].chunks(BLOCK).enumerate().any(|(index, known)| {
                    cpu.read(index * BLOCK, &mut block[..known.len()]);
                    block[..known.len()] != *known
                })
            }
        }
    }

    /// Sends the CPU's changes. No read-back may be pending, since it would undo them. With none,
    /// the agreed copy is exactly the GPU's, so unchanged bytes may be sent along with changed
    /// ones.
    pub fn upload(
        &mut self,
        cpu: &View<'_>,
        queue: &wgpu::Queue,
        buffer: &GpuBuffer,
        patches: &mut Vec<Patch>,
    ) {
        let send =
            |offset: usize, bytes: &[u8]| queue.write_buffer(buffer.raw(), offset as u64, bytes);
        match self {
            Self::Agreed(agreed) => {
                for run in refresh(agreed, cpu) {
                    send(run.start, &agreed[run.start..run.end.next_multiple_of(WORD)]);
                }
            }
            Self::Modified(ranges) => {
                for range in ranges.drain(..) {
                    let (words, edges) = split_at_words(range, cpu.len());
                    for start in words.clone().step_by(PIECE) {
                        let mut bytes = copy_of(cpu, start..words.end.min(start + PIECE));
                        bytes.resize(bytes.len().next_multiple_of(WORD), 0);
                        send(start, &bytes);
                    }
                    patches.extend(edges.into_iter().filter(|edge| !edge.is_empty()).map(|edge| {
                        let offset = edge.start as u64;
                        Patch { buffer: buffer.clone(), offset, bytes: copy_of(cpu, edge) }
                    }));
                }
            }
        }
    }

    /// Takes in the GPU's contents, sparing what the CPU has changed since they were made.
    pub fn receive(&mut self, mut cpu: View<'_>, gpu: &[u8]) {
        let gpu = &gpu[..cpu.len()];
        match self {
            Self::Agreed(agreed) => {
                for (index, (known, new)) in
                    agreed.chunks_mut(BLOCK).zip(gpu.chunks(BLOCK)).enumerate()
                {
                    let known = &mut known[..new.len()];
                    if known != new {
                        write_differences(&mut cpu, index * BLOCK, known, new);
                        known.copy_from_slice(new);
                    }
                }
            }
            Self::Modified(ranges) => {
                let mut start = 0;
                for modified in ranges.iter() {
                    cpu.write(start, &gpu[start..modified.start]);
                    start = modified.end;
                }
                cpu.write(start, &gpu[start..]);
            }
        }
    }
}

/// Copies the blocks that the CPU changed into the agreed copy, and returns their ranges.
fn refresh(agreed: &mut [u8], cpu: &View<'_>) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    let mut block = [0; BLOCK];
    for (index, known) in agreed[..cpu.len()].chunks_mut(BLOCK).enumerate() {
        let (start, current) = (index * BLOCK, &mut block[..known.len()]);
        cpu.read(start, current);
        if known != current {
            known.copy_from_slice(current);
            match runs.last_mut() {
                Some(run) if run.end == start => run.end += known.len(),
                _ => runs.push(start..start + known.len()),
            }
        }
    }
    runs
}

/// Writes exactly the bytes in which `new` differs from `known`.
fn write_differences(cpu: &mut View<'_>, offset: usize, known: &[u8], new: &[u8]) {
    let mut index = 0;
    while index < new.len() {
        let start = index;
        while index < new.len() && known[index] != new[index] {
            index += 1;
        }
        if index > start {
            cpu.write(offset + start, &new[start..index]);
        }
        index += 1;
    }
}

/// The whole words of `range`, and the bytes before and after them. The buffer's last word
/// counts as whole, since only padding follows.
fn split_at_words(range: Range<usize>, length: usize) -> (Range<usize>, [Range<usize>; 2]) {
    let start = range.start.next_multiple_of(WORD).min(range.end);
    let end = if range.end == length { length } else { range.end - range.end % WORD }.max(start);
    (start..end, [range.start..start, end..range.end])
}

fn copy_of(cpu: &View<'_>, range: Range<usize>) -> Vec<u8> {
    let mut bytes = vec![0; range.len()];
    cpu.read(range.start, &mut bytes);
    bytes
}
