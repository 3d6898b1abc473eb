//! Host memory of a size that the program chose. Where Rust's collections would abort the process,
//! these give [`ErrorKind::OutOfMemory`](crate::ErrorKind::OutOfMemory).
//!
//! `activity` completes "out of memory while ...".

use bytemuck::Zeroable;

use super::error::{Result, out_of_memory};

/// The largest block that wgpu takes from a driver, to divide among resources.
pub(crate) const WGPU_BLOCK: usize = 256 << 20;

pub(crate) fn zeroed<T: Zeroable>(count: usize, activity: &str) -> Result<Vec<T>> {
    bytemuck::allocation::try_zeroed_vec(count).map_err(|()| out_of_memory(activity))
}

/// Makes room for `more` values after those in `values`.
pub(crate) fn reserve<T>(values: &mut Vec<T>, more: usize, activity: &str) -> Result<()> {
    values.try_reserve(more).map_err(|_| out_of_memory(activity))
}

pub(crate) fn copy<T: Copy>(values: &[T], activity: &str) -> Result<Vec<T>> {
    concat([values].into_iter(), activity)
}

/// The `parts`, one after the other.
pub(crate) fn concat<'a, T: Copy + 'a>(
    parts: impl Iterator<Item = &'a [T]> + Clone,
    activity: &str,
) -> Result<Vec<T>> {
    let mut values = Vec::new();
    reserve(&mut values, parts.clone().map(<[T]>::len).sum(), activity)?;
    parts.for_each(|part| values.extend_from_slice(part));
    Ok(values)
}

/// Whether `bytes` could be had at this moment. No page is touched, so asking is cheap.
pub(crate) fn has_room_for(bytes: usize) -> bool {
    let mut probe = Vec::<u8>::new();
    // The optimiser may drop an allocation that nothing uses, and take it to have succeeded.
    probe.try_reserve_exact(bytes).is_ok() && std::hint::black_box(&probe).capacity() >= bytes
}

/// Makes sure of room for `size` bytes of GPU memory, ahead of a call that would not survive
/// their lack. Small sizes are let through, since asking would cost more than they do.
pub(crate) fn ensure_room_for_wgpu(size: u64, activity: &str) -> Result<()> {
    const SMALL: usize = 1 << 20;
    let size = usize::try_from(size).unwrap_or(usize::MAX);
    match size < SMALL || has_room_for(size.max(WGPU_BLOCK).saturating_add(SMALL)) {
        true => Ok(()),
        false => Err(out_of_memory(activity)),
    }
}
