//! Buffers that are longer than the adapter's largest binding.

use std::fmt::Write;

use tombac::*;

use super::{ONE, kernel_on, try_encode};
use crate::fixture::{assert_mentions, device, try_run_on};

/// The largest binding of the device that these tests use.
const BINDING: usize = 128 << 20;

/// The baseline's limits keep the buffers small on adapters that can bind far more.
fn device_with_short_bindings() -> Device {
    if device().max_buffer_binding_length() == BINDING { device() } else { baseline_device() }
}

fn baseline_device() -> Device {
    let mut descriptor = DeviceDescriptor::from_env();
    descriptor.baseline = true;
    Device::new(&descriptor).unwrap()
}

fn long_buffer(device: &Device) -> Buffer {
    device.new_buffer(BINDING + 4096, StorageMode::Private).unwrap()
}

fn words(device: &Device, count: usize) -> Buffer {
    device.new_buffer(4 * count, StorageMode::Shared).unwrap()
}

/// Some bytes of a Private buffer, by a copy that involves no shader.
fn bytes_at(buffer: &Buffer, start: usize, count: usize) -> Vec<u8> {
    let copy = words(buffer.device(), count / 4);
    try_run_on(buffer.device(), |commands| {
        commands.new_blit_command_encoder().copy_from_buffer(buffer, start, &copy, 0, count);
    })
    .unwrap();
    copy.to_vec().unwrap()
}

#[test]
fn all_of_it_is_reached_from_any_offset() {
    let device = device_with_short_bindings();
    let pipeline = kernel_on(
        &device,
        "kernel void k(device uint* big, device uint* out, constant int& at) { big[at] += 7; *out = big[at]; }",
    );
    let (big, out) = (long_buffer(&device), words(&device, 1));
    let add_at = |offset: usize, byte: usize| {
        try_encode(&pipeline, |encoder| {
            encoder.set_buffers(0, [(&big, offset), (&out, 0)]);
            encoder.set_bytes(2, &[(byte as i32 - offset as i32) / 4]);
            encoder.dispatch_threads(ONE, ONE);
        })
        .unwrap();
        out.to_vec::<u32>().unwrap()[0]
    };
    for byte in [0, BINDING - 4, BINDING, BINDING + 4092] {
        let sums = [0, 8196, BINDING + 4092].map(|offset| add_at(offset, byte));
        assert_eq!(sums, [7, 14, 21], "at byte {byte}");
        assert_eq!(bytes_at(&big, byte, 4), [21, 0, 0, 0]);
    }
    // What lies past the end wraps round into no binding.
    add_at(0, 2 * BINDING);
    assert_eq!([0, BINDING].map(|byte| bytes_at(&big, byte, 4)[0]), [21, 21]);
}

#[test]
fn accesses_of_every_kind_straddle_two_bindings() {
    let device = device_with_short_bindings();
    let pipeline = kernel_on(
        &device,
        "kernel void k(device uchar* big, device const uchar* again, device uint* out, constant uint& seam) {
            device uchar* at = big + seam;
            *(device uint4*)(at - 8) = uint4(0x03020100, 0x07060504, 0x0b0a0908, 0x0f0e0d0c);
            out[0] = *(device const uint*)(again + seam - 4 - 1);
            *(device ushort*)(at - 1) = 0x2120;
            at[2] = 0x30;
            out[1] = atomic_fetch_add_explicit((device atomic_uint*)(at + 4), 1, memory_order_relaxed);
            atomic_fetch_add_explicit((device atomic_float*)(at + 8), 2, memory_order_relaxed);
        }",
    );
    let (big, out) = (long_buffer(&device), words(&device, 2));
    try_encode(&pipeline, |encoder| {
        encoder.set_buffers(0, [(&big, 0), (&big, 4), (&out, 0)]);
        encoder.set_bytes(3, &[BINDING as u32]);
        encoder.dispatch_threads(ONE, ONE);
    })
    .unwrap();
    assert_eq!(out.to_vec::<u32>().unwrap(), [0x0a09_0807, 0x0f0e_0d0c]);
    let expected = [0, 1, 2, 3, 4, 5, 6, 0x20, 0x21, 9, 0x30, 11, 13, 13, 14, 15, 0, 0, 0, 0x40];
    assert_eq!(bytes_at(&big, BINDING - 8, 20), expected);
}

#[test]
fn a_constant_index_reaches_from_one_long_buffer_to_another() {
    let device = device_with_short_bindings();
    let pipeline = kernel_on(
        &device,
        "kernel void k(constant uint4* from, device uint4* to) { to[(8 << 20) + 1] = from[8 << 20] + 1; }",
    );
    let (from, to) = (long_buffer(&device), long_buffer(&device));
    try_run_on(&device, |commands| {
        commands.new_blit_command_encoder().fill_buffer(&from, BINDING..BINDING + 16, 5);
    })
    .unwrap();
    try_encode(&pipeline, |encoder| {
        encoder.set_buffers(0, [(&from, 0), (&to, 0)]);
        encoder.dispatch_threads(ONE, ONE);
    })
    .unwrap();
    assert_eq!(bytes_at(&to, BINDING + 16, 16), [6, 5, 5, 5].repeat(4));
}

#[test]
fn with_too_few_bindings_it_is_reached_from_its_offset_and_no_further() {
    let device = baseline_device();
    // Each argument would take two of the baseline's eight bindings.
    let (mut parameters, mut sum) = (String::new(), String::new());
    for n in 0..5 {
        write!(parameters, ", device const uint* in{n}").unwrap();
        write!(sum, " + in{n}[at]").unwrap();
    }
    let source = format!(
        "kernel void k(device uint* out, constant uint& at {parameters}) {{ *out = 1 {sum}; }}"
    );
    let pipeline = kernel_on(&device, &source);
    let (big, out) = (long_buffer(&device), words(&device, 1));
    try_run_on(&device, |commands| {
        commands.new_blit_command_encoder().fill_buffer(&big, BINDING..BINDING + 1, 5);
    })
    .unwrap();
    let sum_from = |offset: usize| {
        try_encode(&pipeline, |encoder| {
            encoder.set_buffer(0, &out, 0);
            encoder.set_bytes(1, &[(BINDING - offset) as u32 / 4]);
            encoder.set_buffers(2, [(&big, offset); 5]);
            encoder.dispatch_threads(ONE, ONE);
        })
    };
    sum_from(8196).unwrap();
    assert_eq!(out.to_vec::<u32>().unwrap(), [26]);
    let error = sum_from(0).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::AdapterLimit);
    assert_mentions(&error, &["`k`", "largest buffer binding", "offset"]);
}

#[test]
fn vertex_and_fragment_functions_reach_all_of_it_too() {
    let device = device_with_short_bindings();
    let source = "
        struct Out { float4 position [[position]]; float value; };
        vertex Out v(uint id [[vertex_id]], device const uchar* big) {
            return {float4(id == 1 ? 3 : -1, id == 2 ? -3 : 1, 0, 1), float(big[(128 << 20) + id])};
        }
        fragment float f(Out in [[stage_in]], device const uchar* big) {
            return metal::round(in.value) + 10 * big[(128 << 20) + uint(in.position.x)];
        }";
    let library = device.new_library_with_source(source, &CompileOptions::default()).unwrap();
    let mut descriptor = RenderPipelineDescriptor::default();
    descriptor.vertex_function = Some(library.new_function("v").unwrap());
    descriptor.fragment_function = Some(library.new_function("f").unwrap());
    descriptor.color_attachments[0].pixel_format = PixelFormat::R32Float;
    let pipeline = device.new_render_pipeline_state(&descriptor).unwrap();
    let mut target = TextureDescriptor::texture_2d(PixelFormat::R32Float, 1, 1, false);
    target.usage = TextureUsage::RENDER_TARGET;
    let (target, big) = (device.new_texture(&target).unwrap(), long_buffer(&device));
    try_run_on(&device, |commands| {
        commands.new_blit_command_encoder().fill_buffer(&big, BINDING..BINDING + 4, 5);
        let pass = RenderPassDescriptor::clear(&target, [0.0; 4].into());
        let mut encoder = commands.new_render_command_encoder(&pass);
        encoder.set_render_pipeline_state(&pipeline);
        encoder.set_vertex_buffer(0, &big, 0);
        encoder.set_fragment_buffer(0, &big, 0);
        encoder.draw_primitives(PrimitiveType::Triangle, 0, 3);
    })
    .unwrap();
    assert_eq!(target.to_vec::<f32>(0, 0).unwrap(), [55.0]);
}
