//! Indirect dispatch.
//!
//! Metal's rule: the counts in the buffer may be any size, and the kernel may write that buffer.
//! wgpu skips a dispatch with an axis past its limit, and rejects the second. So a small kernel of
//! ours first copies the counts, and folds them as [`grid`](super::grid) does.

use std::sync::OnceLock;

use crate::base::error::{Error, Result};
use crate::device::Device;
use crate::gpu::{BindingRange, GpuBuffer, binding_alignment};
use crate::replay::Replay;
use crate::replay::internal::{self, Kernel, Resource};
use crate::resource::buffer::Buffer;

/// The kernel that reads the counts.
#[derive(Clone)]
struct CountReader(Kernel);

/// Encodes the reading of the counts at `offset` in `source`, into the start of `parameters`.
/// Gives the place of the arguments for wgpu. The pass is left with other bindings.
pub(crate) fn prepare(
    cx: &mut Replay<'_>,
    kernel: &str,
    source: &Buffer,
    offset: u64,
    parameters: Option<(GpuBuffer, u64)>,
) -> Result<(GpuBuffer, u64)> {
    let (device, caps) = (cx.device(), &cx.gpu().caps);
    let CountReader(reader) =
        device.service(OnceLock::new).get_or_init(|| CountReader::new(device)).clone()?;
    let source = BindingRange::storage(caps, 0, cx.read_buffer(source).clone(), offset);
    let mut triple = |first: u32| {
        let upload = cx.upload(bytemuck::bytes_of(&[first, 0, 0, 0]), binding_alignment(caps))?;
        Ok::<_, Error>((upload.buffer.clone(), upload.offset))
    };
    let workgroups = triple(((offset - source.start) / 4) as u32)?;
    // A kernel that does nothing has no parameters.
    let parameters = parameters.map_or_else(|| triple(0), Ok)?;

    let windows = [
        source,
        BindingRange::dynamic(1, workgroups.0.clone(), workgroups.1, 16),
        BindingRange::dynamic(2, parameters.0, parameters.1, 16),
        BindingRange::storage(caps, 3, cx.status_buffer(kernel)?.clone(), 0),
    ];
    reader.dispatch(
        device.gpu(),
        cx.compute_pass(),
        &windows.each_ref().map(Resource::Buffer),
        [1; 3],
    )?;
    Ok(workgroups)
}

impl CountReader {
    fn new(device: &Device) -> Result<Self> {
        let types = [0, 1, 2, 3].map(|binding| {
            let ty = wgpu::BufferBindingType::Storage { read_only: binding == 0 };
            internal::buffer(ty, matches!(binding, 1 | 2))
        });
        Kernel::new(device, include_str!("indirect.wgsl"), "fold_counts", &types).map(Self)
    }
}
