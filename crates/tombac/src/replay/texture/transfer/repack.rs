//! The kernel that copies rows between buffers, changing their pitch and their format.

use std::sync::OnceLock;

use bytemuck::{Pod, Zeroable};
use wgpu::BufferBindingType::{Storage, Uniform};
use wgpu::Extent3d;

use super::Rows;
use crate::base::error::Result;
use crate::device::Device;
use crate::format::Encoding;
use crate::gpu::{BindingRange, binding_alignment};
use crate::replay::internal::{self, Kernel, Resource};

use crate::replay::Replay;

const WORKGROUP_SIZE: u32 = 64;

/// The names that `repack.wgsl` knows the encodings by.
const ENCODINGS: [(&str, Encoding); 9] = [
    ("UNORM", Encoding::Unorm),
    ("SRGB", Encoding::Srgb),
    ("SNORM", Encoding::Snorm),
    ("UINT", Encoding::Uint),
    ("SINT", Encoding::Sint),
    ("FLOAT", Encoding::Float),
    ("SHARED_EXPONENT", Encoding::SharedExponent),
    ("EXTENDED", Encoding::Extended),
    ("EXTENDED_SRGB", Encoding::ExtendedSrgb),
];

/// `Side` in `repack.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Side {
    offsets: [u32; 4],
    bits: [u32; 4],
    start: u32,
    bytes_per_row: u32,
    bytes_per_image: u32,
    bytes: u32,
    encoding: u32,
    width: u32,
    padding: [u32; 2],
}

#[derive(Clone)]
struct Repacker(Kernel);

impl Repacker {
    fn new(device: &Device) -> Result<Self> {
        let constants =
            ENCODINGS.map(|(name, value)| format!("const {name} = {}u;\n", value as u32));
        let source = constants.concat() + include_str!("repack.wgsl");
        let types = [
            internal::buffer(Uniform, true),
            internal::buffer(Storage { read_only: true }, false),
            internal::buffer(Storage { read_only: false }, false),
        ];
        Kernel::new(device, &source, "repack", &types).map(Self)
    }
}

/// Converts `size` texels. The buffers differ, and each side fits in a storage binding.
pub(super) fn run(cx: &mut Replay<'_>, from: Rows, to: Rows, size: Extent3d) -> Result<()> {
    let (device, gpu) = (cx.device(), cx.gpu());
    let Repacker(kernel) =
        device.service(OnceLock::new).get_or_init(|| Repacker::new(device)).clone()?;
    let [(source, from), (destination, to)] = [(1, from), (2, to)].map(|(binding, rows)| {
        let window = BindingRange::storage(&gpu.caps, binding, rows.buffer.clone(), rows.offset);
        let side = Side::new(rows, window.start, size);
        (window, side)
    });
    let upload = cx.upload(bytemuck::bytes_of(&[from, to]), binding_alignment(&gpu.caps))?;
    let sides = BindingRange::dynamic(
        0,
        upload.buffer.clone(),
        upload.offset,
        size_of::<[Side; 2]>() as u64,
    );
    gpu.counters.emulated_copies.increment();
    let workgroups = [size.width.div_ceil(WORKGROUP_SIZE), size.height, size.depth_or_array_layers];
    let mut pass = cx.encoder().begin_compute_pass(&Default::default());
    kernel.dispatch(
        gpu,
        &mut pass,
        &[&sides, &source, &destination].map(Resource::Buffer),
        workgroups,
    )
}

impl Side {
    /// For a buffer that is bound from `start`.
    fn new(rows: Rows, start: u64, size: Extent3d) -> Self {
        let texel = rows.texel;
        Self {
            offsets: texel.offsets.map(u32::from),
            bits: texel.bits.map(u32::from),
            start: (rows.offset - start) as u32,
            bytes_per_row: rows.bytes_per_row as u32,
            bytes_per_image: rows.bytes_per_image as u32,
            bytes: texel.bytes.into(),
            encoding: texel.encoding as u32,
            width: size.width,
            padding: [0; 2],
        }
    }
}
