//! Who is using a buffer: submissions on the GPU, or a closure on the CPU, never both.

use std::sync::Arc;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed};
use std::sync::atomic::{AtomicBool, AtomicUsize};

use parking_lot::{Condvar, Mutex};
use rustc_hash::FxHashMap;

use super::host::Host;
use super::{Buffer, Patch};
use crate::device::Device;
use crate::resource::options::StorageMode;

#[derive(Default)]
pub(super) struct Usage {
    counts: Mutex<Counts>,
    changed: Condvar,
    /// Whether the GPU has ever been given it to write.
    was_written: AtomicBool,
    /// The submissions that may write it, from their replay until they have completed.
    writers: AtomicUsize,
    /// Whether the application has its wgpu buffer, and may write that unseen.
    pub is_exposed: AtomicBool,
    /// The pages of a Private argument buffer that were read back since it was last written, by offset.
    kept_pages: Mutex<FxHashMap<u64, Arc<[u8]>>>,
}

#[derive(Default)]
struct Counts {
    submissions: usize,
    /// Those of `submissions` that will deliver a copy of the GPU's memory.
    read_backs: usize,
    /// Loans that are out, or waiting for `submissions` to reach zero.
    loans: usize,
}

impl Buffer {
    /// Whether the CPU's view has all that the GPU has written or is yet to write, counting the
    /// command buffers that have been replayed so far.
    #[inline]
    pub(crate) fn is_current_on_cpu(&self) -> bool {
        let usage = &self.0.usage;
        usage.has_no_writer()
            && match self.storage_mode() {
                StorageMode::Shared => true,
                StorageMode::Managed => !usage.was_written.load(Relaxed),
                StorageMode::Private | StorageMode::Memoryless => false,
            }
    }

    /// What was given to [`Self::keep_page`], unless the buffer may have been written since.
    pub(crate) fn kept_page(&self, offset: u64) -> Option<Arc<[u8]>> {
        let pages = self.0.usage.kept_pages.lock();
        pages.get(&offset).filter(|_| self.0.usage.has_no_writer()).cloned()
    }

    /// Keeps bytes that have just been read back from `offset`, so that later command buffers need
    /// not wait for them. Only a Private buffer does, as the CPU can't change it.
    pub(crate) fn keep_page(&self, offset: u64, page: &Arc<[u8]>) {
        let mut pages = self.0.usage.kept_pages.lock();
        if self.0.host.is_none() && self.0.usage.has_no_writer() {
            pages.insert(offset, Arc::clone(page));
        }
    }
}

impl Usage {
    #[inline]
    fn has_no_writer(&self) -> bool {
        self.writers.load(Acquire) == 0 && !self.is_exposed.load(Relaxed)
    }

    /// Holds new submissions back, and waits for those that are running.
    pub fn lend<'a>(&'a self, device: &'a Device) -> Loan<'a> {
        let mut counts = self.counts.lock();
        counts.loans += 1;
        self.changed.wait_while(&mut counts, |counts| counts.submissions > 0);
        Loan { usage: self, device }
    }
}

pub(super) struct Loan<'a> {
    usage: &'a Usage,
    device: &'a Device,
}

impl Drop for Loan<'_> {
    fn drop(&mut self) {
        self.usage.counts.lock().loans -= 1;
        self.usage.changed.notify_all();
        self.device.scheduler().wake();
    }
}

/// One submission's use of one buffer.
pub(crate) struct BufferUse {
    buffer: Buffer,
    /// How often the submission has declared that it writes the buffer.
    writes: u64,
    synchronizes: bool,
    acquired: bool,
    owes_read_back: bool,
}

impl BufferUse {
    pub fn new(buffer: &Buffer) -> Self {
        let buffer = buffer.clone();
        Self { buffer, writes: 0, synchronizes: false, acquired: false, owes_read_back: false }
    }

    /// The same use, for another submission.
    pub fn again(&self) -> Self {
        let mut again = Self::new(&self.buffer);
        again.synchronizes = self.synchronizes;
        if self.writes() {
            again.write();
        }
        again
    }

    pub fn buffer(&self) -> &Buffer {
        &self.buffer
    }

    pub fn write(&mut self) {
        self.writes += 1;
        if self.writes == 1 {
            let usage = &self.buffer.0.usage;
            usage.was_written.store(true, Relaxed);
            usage.writers.fetch_add(1, AcqRel);
            if self.buffer.0.host.is_none() {
                usage.kept_pages.lock().clear();
            }
        }
    }

    pub fn writes(&self) -> bool {
        self.writes > 0
    }

    pub fn declared_writes(&self) -> u64 {
        self.writes
    }

    pub fn synchronize(&mut self) {
        self.synchronizes = true;
    }

    /// Whether the submission must end with a copy of the buffer for the CPU.
    pub fn needs_read_back(&self) -> bool {
        let is_shared = self.buffer.storage_mode() == StorageMode::Shared;
        self.mirrored().is_some() && (self.synchronizes || (self.writes() && is_shared))
    }

    pub fn writes_mapped_memory(&self) -> bool {
        (self.writes() || self.synchronizes) && self.buffer.gpu_buffer().mapped().is_some()
    }

    /// Claims the buffer for the GPU, unless it is lent.
    pub fn try_acquire(&mut self) -> bool {
        let mut counts = self.buffer.0.usage.counts.lock();
        self.acquired = counts.loans == 0;
        counts.submissions += usize::from(self.acquired);
        self.acquired
    }

    pub fn wait_for_loans(&self) {
        let usage = &self.buffer.0.usage;
        usage.changed.wait_while(&mut usage.counts.lock(), |counts| counts.loans > 0);
    }

    /// Whether the CPU has changes that can't be uploaded until an earlier submission retires.
    pub fn must_wait_for_read_back(&self) -> bool {
        let Some(host) = self.mirrored() else { return false };
        self.read_back_is_pending()
            && host.with_mirror(|mirror, cpu| mirror.is_ahead(&cpu)).unwrap_or(false)
    }

    /// Sends the CPU's changes, just before the submission.
    pub fn upload(&mut self, queue: &wgpu::Queue, patches: &mut Vec<Patch>) {
        let Some(host) = self.mirrored() else { return };
        // With a read-back pending there were no changes at `commit`; later ones can wait.
        if !self.read_back_is_pending() {
            let memory = self.buffer.gpu_buffer();
            host.with_mirror(|mirror, cpu| mirror.upload(&cpu, queue, memory, patches));
        }
        self.owes_read_back = self.needs_read_back();
        self.buffer.0.usage.counts.lock().read_backs += usize::from(self.owes_read_back);
    }

    pub fn release(&mut self) {
        if std::mem::take(&mut self.acquired) {
            let usage = &self.buffer.0.usage;
            let mut counts = usage.counts.lock();
            counts.submissions -= 1;
            counts.read_backs -= usize::from(std::mem::take(&mut self.owes_read_back));
            if counts.submissions == 0 {
                usage.changed.notify_all();
            }
        }
    }

    fn mirrored(&self) -> Option<&Host> {
        self.buffer.0.host.as_ref().filter(|host| host.has_mirror())
    }

    fn read_back_is_pending(&self) -> bool {
        self.buffer.0.usage.counts.lock().read_backs > 0
    }
}

impl Drop for BufferUse {
    fn drop(&mut self) {
        self.release();
        if self.writes() {
            self.buffer.0.usage.writers.fetch_sub(1, AcqRel);
        }
    }
}
