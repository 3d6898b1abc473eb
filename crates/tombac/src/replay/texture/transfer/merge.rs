//! The kernel that applies the difference between two versions of some rows to a third.

use std::sync::OnceLock;

use bytemuck::{Pod, Zeroable};
use wgpu::BufferBindingType::{Storage, Uniform};
use wgpu::Extent3d;

use super::Rows;
use crate::base::error::Result;
use crate::device::Device;
use crate::gpu::{BindingRange, binding_alignment};
use crate::replay::Replay;
use crate::replay::internal::{self, Kernel, Resource};

/// The bytes of a row that one workgroup looks at: a word for each of its threads.
const WORKGROUP_BYTES: u32 = 4 * 64;

/// `Shape` in `merge.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Shape {
    source_pitch: [u32; 2],
    destination_pitch: [u32; 2],
    start: u32,
    row_bytes: u32,
}

#[derive(Clone)]
struct Merger(Kernel);

impl Merger {
    fn new(device: &Device) -> Result<Self> {
        let storage = |read_only| internal::buffer(Storage { read_only }, false);
        let types = [internal::buffer(Uniform, true), storage(true), storage(true), storage(false)];
        Kernel::new(device, include_str!("merge.wgsl"), "merge", &types).map(Self)
    }
}

/// Copies to `to` those bytes of `after` that differ from `before`, which are both scratch rows.
/// The buffers differ, and each fits in a storage binding.
pub(crate) fn merge(
    cx: &mut Replay<'_>,
    [before, after]: [Rows; 2],
    to: Rows,
    size: Extent3d,
) -> Result<()> {
    let (device, gpu) = (cx.device(), cx.gpu());
    let Merger(kernel) =
        device.service(OnceLock::new).get_or_init(|| Merger::new(device)).clone()?;
    let [old, new, destination] = [(1, before), (2, after), (3, to)].map(|(binding, rows)| {
        BindingRange::storage(&gpu.caps, binding, rows.buffer.clone(), rows.offset)
    });
    let pitch = |rows: Rows| [rows.bytes_per_row as u32, rows.bytes_per_image as u32];
    let shape = Shape {
        source_pitch: pitch(after),
        destination_pitch: pitch(to),
        start: (to.offset - destination.start) as u32,
        row_bytes: size.width * u32::from(after.texel.bytes),
    };
    let upload = cx.upload(bytemuck::bytes_of(&shape), binding_alignment(&gpu.caps))?;
    let uniform =
        BindingRange::dynamic(0, upload.buffer.clone(), upload.offset, size_of::<Shape>() as u64);
    gpu.counters.emulated_copies.increment();
    let workgroups =
        [shape.row_bytes.div_ceil(WORKGROUP_BYTES), size.height, size.depth_or_array_layers];
    let mut pass = cx.encoder().begin_compute_pass(&Default::default());
    let resources = [&uniform, &old, &new, &destination].map(Resource::Buffer);
    kernel.dispatch(gpu, &mut pass, &resources, workgroups)
}
