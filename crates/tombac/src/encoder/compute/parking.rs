//! Passes the recorder of a compute encoder that has ended on to the next one.
//!
//! Many programs make an encoder for each dispatch. Opening and closing a recorder takes the command
//! buffer's lock twice and retains the command buffer, which together cost more than recording the
//! dispatch. So an encoder that ends only parks its recorder, and the next takes it from there, with
//! one atomic operation each. Any other call on the command buffer closes a parked recorder first.

use std::ops::{Deref, DerefMut};
use std::ptr;
use std::sync::atomic::AtomicPtr;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use crate::encoder::Recorder;
use crate::record::compute::ComputePass;

type ComputeRecorder = Recorder<ComputePass>;

/// A command buffer's place for one parked recorder. It holds null, [`CLOSED`] or a leaked `Box`.
///
/// The recorder retains its command buffer, so the place must be [closed](Self::close) for either to
/// be freed.
#[derive(Default)]
pub(in crate::encoder) struct Parking(AtomicPtr<ComputeRecorder>);

const CLOSED: *mut ComputeRecorder = ptr::dangling_mut();

impl Parking {
    /// The recorder that is parked, if any.
    #[inline]
    pub fn take(&self) -> Option<Box<ComputeRecorder>> {
        let parked = Some(self.0.load(Relaxed)).filter(|&it| is_recorder(it))?;
        self.0.compare_exchange(parked, ptr::null_mut(), Acquire, Relaxed).ok()?;
        // SAFETY: it is a leaked `Box`, and the exchange made this thread its only owner.
        Some(unsafe { Box::from_raw(parked) })
    }

    /// Like [`Self::take`], and no recorder is parked afterwards.
    pub fn close(&self) -> Option<Box<ComputeRecorder>> {
        let parked = self.0.swap(CLOSED, Acquire);
        // SAFETY: it is a leaked `Box`, and the swap made this thread its only owner.
        is_recorder(parked).then(|| unsafe { Box::from_raw(parked) })
    }
}

#[inline]
fn is_recorder(pointer: *mut ComputeRecorder) -> bool {
    !pointer.is_null() && pointer != CLOSED
}

/// The recorder of a compute encoder. When dropped it is parked if it can be, and else closed.
pub(crate) struct ParkOnDrop(Option<Box<ComputeRecorder>>);

impl From<Box<ComputeRecorder>> for ParkOnDrop {
    #[inline]
    fn from(recorder: Box<ComputeRecorder>) -> Self {
        Self(Some(recorder))
    }
}

impl Drop for ParkOnDrop {
    #[inline]
    fn drop(&mut self) {
        let Some(recorder) = self.0.take().filter(|it| it.can_serve_another()) else { return };
        let place: *const AtomicPtr<ComputeRecorder> = &recorder.commands.parking().0;
        let parked = Box::into_raw(recorder);
        // SAFETY: the recorder keeps the place alive until the exchange has taken effect, and the place
        // isn't touched after that. If the exchange fails, no other thread has seen the recorder.
        unsafe {
            if (*place).compare_exchange(ptr::null_mut(), parked, Release, Relaxed).is_err() {
                drop(Box::from_raw(parked));
            }
        }
    }
}

impl Deref for ParkOnDrop {
    type Target = ComputeRecorder;

    #[inline]
    fn deref(&self) -> &ComputeRecorder {
        self.0.as_ref().expect("the recorder is there until the encoder is dropped")
    }
}

impl DerefMut for ParkOnDrop {
    #[inline]
    fn deref_mut(&mut self) -> &mut ComputeRecorder {
        self.0.as_mut().expect("the recorder is there until the encoder is dropped")
    }
}

// A parked recorder may be taken by another thread, which `AtomicPtr` doesn't check.
const _: () = {
    const fn is_send<T: Send>() {}
    is_send::<ComputeRecorder>();
};
