//! The CPU's side of a buffer: its memory, and the lock that makes safe access sound.

use std::alloc::{self, Layout};
use std::cell::{RefCell, RefMut};
use std::ops::Range;
use std::ptr::NonNull;
use std::sync::Arc;

use parking_lot::{Mutex, ReentrantMutex};

use super::mirror::Mirror;
use crate::base::error::{Error, Result, ensure, out_of_memory};
use crate::gpu::GpuBuffer;

/// CPU-visible memory behind a lock that is held for one copy, or for one loan.
pub(super) struct Host {
    memory: Memory,
    has_mirror: bool,
    /// Reentrant, so that access from inside a loan is an error and not a deadlock.
    state: ReentrantMutex<RefCell<State>>,
}

struct State {
    /// `None` if the GPU uses the CPU's memory itself.
    mirror: Option<Mirror>,
    loans_ended: bool,
}

impl Host {
    pub fn new(memory: Memory, mirror: Option<Mirror>) -> Self {
        let has_mirror = mirror.is_some();
        let state = ReentrantMutex::new(RefCell::new(State { mirror, loans_ended: false }));
        Self { memory, has_mirror, state }
    }

    pub fn pointer(&self) -> *mut u8 {
        self.memory.pointer.as_ptr()
    }

    pub fn has_mirror(&self) -> bool {
        self.has_mirror
    }

    /// Whether the GPU uses the application's own memory.
    pub fn is_imported(&self) -> bool {
        !self.has_mirror && matches!(self.memory.owner, Owner::Application { .. })
    }

    pub fn read(&self, offset: usize, bytes: &mut [u8]) -> Result<()> {
        self.locked(|_, view| view.read(offset, bytes))
    }

    pub fn write(&self, offset: usize, bytes: &[u8]) -> Result<()> {
        self.locked(|mut state, mut view| {
            view.write(offset, bytes);
            state.mark_modified(offset..offset + bytes.len());
        })
    }

    pub fn mark_modified(&self, range: Range<usize>) -> Result<()> {
        self.locked(|mut state, _| state.mark_modified(range))
    }

    /// Lends all the bytes.
    ///
    /// # Safety
    ///
    /// No submission of ours that uses the buffer may run until this returns.
    pub unsafe fn lend<R>(&self, access: impl FnOnce(&mut [u8]) -> R) -> Result<R> {
        self.locked(|mut state, _| {
            ensure!(
                !state.loans_ended,
                "with_contents: the buffer was handed to wgpu, which may be using it; use `read` \
                 and `write`"
            );
            state.mark_modified(0..self.memory.length);
            // SAFETY: the lock keeps other threads out and the `RefCell` this one. The GPU is
            // kept out by the caller, and nobody else has the wgpu buffer.
            Ok(access(unsafe {
                std::slice::from_raw_parts_mut(self.pointer(), self.memory.length)
            }))
        })?
    }

    pub fn end_loans(&self) -> Result<()> {
        self.locked(|mut state, _| state.loans_ended = true)
    }

    /// Gives `access` the mirror, if there is one. Submissions call this, so no loan is out.
    pub fn with_mirror<R>(&self, access: impl FnOnce(&mut Mirror, View<'_>) -> R) -> Option<R> {
        if !self.has_mirror {
            return None;
        }
        self.locked(|mut state, view| state.mirror.as_mut().map(|mirror| access(mirror, view)))
            .ok()?
    }

    pub fn receive(&self, bytes: &[u8]) {
        self.with_mirror(|mirror, view| mirror.receive(view, bytes));
    }

    fn locked<R>(&self, access: impl FnOnce(RefMut<'_, State>, View<'_>) -> R) -> Result<R> {
        let guard = self.state.lock();
        let state = guard.try_borrow_mut().map_err(|_| {
            Error::invalid("the buffer is lent to a `with_contents` closure; use the slice")
        })?;
        Ok(access(state, View(&self.memory)))
    }
}

impl State {
    fn mark_modified(&mut self, range: Range<usize>) {
        if let Some(mirror) = &mut self.mirror {
            mirror.mark_modified(range);
        }
    }
}

/// Access to the memory by copying, which exists only while the lock is held.
///
/// It forms no reference to the bytes, since the GPU or a holder of `contents()` may be changing
/// others of them. Every bit pattern that a copy can see is a valid `u8`.
pub(super) struct View<'a>(&'a Memory);

impl View<'_> {
    pub fn len(&self) -> usize {
        self.0.length
    }

    pub fn read(&self, offset: usize, bytes: &mut [u8]) {
        // SAFETY: `at` checked the range, and the lock keeps safe writers and loans out.
        unsafe { self.at(offset, bytes.len()).copy_to(bytes.as_mut_ptr(), bytes.len()) }
    }

    pub fn write(&mut self, offset: usize, bytes: &[u8]) {
        // SAFETY: `at` checked the range, and the lock keeps safe readers and loans out.
        unsafe { self.at(offset, bytes.len()).copy_from(bytes.as_ptr(), bytes.len()) }
    }

    fn at(&self, offset: usize, size: usize) -> *mut u8 {
        assert!(offset <= self.len() && size <= self.len() - offset, "access outside a buffer");
        self.0.pointer.as_ptr().wrapping_add(offset)
    }
}

/// `length` initialised bytes at an address that never changes.
pub(super) struct Memory {
    pointer: NonNull<u8>,
    length: usize,
    owner: Owner,
}

enum Owner {
    Gpu { _keep_alive: GpuBuffer },
    Heap(Layout),
    Application { _keep_alive: Arc<Deallocator> },
}

/// Gives the application its memory back, once neither a buffer nor the driver has it.
#[derive(Default)]
pub(super) struct Deallocator(Mutex<Option<Box<dyn FnOnce() + Send>>>);

impl Deallocator {
    /// Until this is called, dropping does nothing, as it must if the buffer can't be made.
    pub fn set(&self, deallocate: impl FnOnce() + Send + 'static) {
        *self.0.lock() = Some(Box::new(deallocate));
    }
}

impl Drop for Deallocator {
    fn drop(&mut self) {
        if let Some(deallocate) = self.0.get_mut().take() {
            deallocate();
        }
    }
}

// SAFETY: the memory belongs to no thread, and `Host` locks around every access.
unsafe impl Send for Memory {}
// SAFETY: as above.
unsafe impl Sync for Memory {}

impl Memory {
    /// Enough for every MSL type.
    const ALIGNMENT: usize = 64;

    /// The start of `buffer`'s own memory, if that is mapped.
    pub fn mapped(buffer: &GpuBuffer, length: usize) -> Option<Self> {
        let pointer = buffer.mapped().filter(|_| length as u64 <= buffer.size())?;
        Some(Self { pointer, length, owner: Owner::Gpu { _keep_alive: buffer.clone() } })
    }

    pub fn allocate(length: usize) -> Result<Self> {
        let exhausted = || out_of_memory("creating a buffer");
        let layout = Layout::from_size_align(length.max(1), Self::ALIGNMENT);
        let layout = layout.map_err(|_| exhausted())?;
        // SAFETY: the layout's size is not zero.
        let pointer = NonNull::new(unsafe { alloc::alloc_zeroed(layout) }).ok_or_else(exhausted)?;
        Ok(Self { pointer, length, owner: Owner::Heap(layout) })
    }

    /// # Safety
    ///
    /// `pointer` must be valid for `length` initialised bytes while `deallocator` lives.
    pub unsafe fn foreign(
        pointer: NonNull<u8>,
        length: usize,
        deallocator: Arc<Deallocator>,
    ) -> Self {
        Self { pointer, length, owner: Owner::Application { _keep_alive: deallocator } }
    }
}

impl Drop for Memory {
    fn drop(&mut self) {
        if let Owner::Heap(layout) = self.owner {
            // SAFETY: `allocate` got the pointer with this layout.
            unsafe { alloc::dealloc(self.pointer.as_ptr(), layout) }
        }
    }
}
