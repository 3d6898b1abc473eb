//! Who is using a buffer: submissions on the GPU, or a closure on the CPU, never both.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use parking_lot::{Condvar, Mutex};

use super::host::Host;
use super::{Buffer, Patch};
use crate::device::Device;
use crate::resource::options::StorageMode;

#[derive(Default)]
pub(super) struct Usage {
    counts: Mutex<Counts>,
    changed: Condvar,
    /// Whether the GPU has ever been given it to write.
    pub was_written: AtomicBool,
}

#[derive(Default)]
struct Counts {
    submissions: usize,
    /// Those of `submissions` that will deliver a copy of the GPU's memory.
    read_backs: usize,
    /// Loans that are out, or waiting for `submissions` to reach zero.
    loans: usize,
}

impl Usage {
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
    writes: bool,
    synchronizes: bool,
    acquired: bool,
    owes_read_back: bool,
}

impl BufferUse {
    pub fn new(buffer: &Buffer) -> Self {
        let buffer = buffer.clone();
        Self { buffer, writes: false, synchronizes: false, acquired: false, owes_read_back: false }
    }

    /// The same use, for another submission.
    pub fn again(&self) -> Self {
        let mut again = Self::new(&self.buffer);
        (again.writes, again.synchronizes) = (self.writes, self.synchronizes);
        again
    }

    pub fn buffer(&self) -> &Buffer {
        &self.buffer
    }

    pub fn write(&mut self) {
        if !std::mem::replace(&mut self.writes, true) {
            self.buffer.0.usage.was_written.store(true, Relaxed);
        }
    }

    pub fn writes(&self) -> bool {
        self.writes
    }

    pub fn synchronize(&mut self) {
        self.synchronizes = true;
    }

    /// Whether the submission must end with a copy of the buffer for the CPU.
    pub fn needs_read_back(&self) -> bool {
        let is_shared = self.buffer.storage_mode() == StorageMode::Shared;
        self.mirrored().is_some() && (self.synchronizes || (self.writes && is_shared))
    }

    pub fn writes_mapped_memory(&self) -> bool {
        (self.writes || self.synchronizes) && self.buffer.gpu_buffer().mapped().is_some()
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
    }
}
