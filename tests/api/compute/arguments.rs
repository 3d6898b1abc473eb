//! Buffer arguments: offsets, aliases, null pointers, and more of them than an adapter can bind.

use tombac::Buffer;

use super::{ONE, encode, function_on, kernel};
use crate::fixture::{assert_mentions, buffer, device, zeroed};

#[test]
fn an_offset_needs_only_the_alignment_of_its_type() {
    let pipeline = kernel(
        "kernel void k(device const uchar* bytes, constant short2& pair, device short* out) {
            out[0] = bytes[0] + bytes[-1]; out[1] = pair.x - pair.y;
        }",
    );
    let bytes = buffer(&Vec::from_iter(0..=255u8));
    let pairs = buffer(&Vec::from_iter((0..180i16).map(|i| i * i)));
    let out = zeroed::<i16>(9);
    encode(&pipeline, |encoder| {
        encoder.set_buffers(0, [(&bytes, 0), (&pairs, 0), (&out, 0)]);
        for (step, pair) in [64, 3, 0, 80].into_iter().enumerate() {
            encoder.set_buffer_offset(0, 1 + 31 * step);
            encoder.set_buffer_offset(1, 4 * pair);
            encoder.set_buffer_offset(2, 2 + 4 * step);
            encoder.dispatch_threads(ONE, ONE);
        }
    });
    assert_eq!(out.to_vec::<i16>().unwrap(), [0, 1, -257, 63, -13, 125, -1, 187, -321]);
}

#[test]
fn bytes_are_copied_when_they_are_set() {
    let pipeline = kernel(
        "struct P { float3 scale; uint count; };
        kernel void k(constant P& p, constant float* table, device float* out) {
            for (uint i = 0; i < p.count; i++) *out += p.scale.z * table[i];
        }",
    );
    let out = zeroed::<f32>(1);
    encode(&pipeline, |encoder| {
        let mut table = [1.0f32; 1024];
        encoder.set_buffer(2, &out, 0);
        encoder.set_bytes(0, &[0, 0, 2f32.to_bits(), 0, 1024]);
        encoder.set_bytes(1, &table);
        encoder.dispatch_threads(ONE, ONE);
        table[1] = 100.0;
        encoder.set_bytes(0, &[0, 0, 3f32.to_bits(), 0, 1]);
        encoder.set_bytes(1, &table);
        encoder.set_buffer_offset(1, 4);
        encoder.dispatch_threads(ONE, ONE);
    });
    assert_eq!(out.to_vec::<f32>().unwrap(), [2348.0]);
}

#[test]
fn a_constant_reference_may_be_the_first_of_many() {
    let steps = [
        ("s.v[i] + s.m[i / 2][1]", 3.0 + 9.0),
        ("(&s)[i].v[1]", 61.0),
        ("(&s)[1].v[i]", 23.0),
        ("((constant float2*)&s)[5 * i].y", 31.0),
        ("t.rest[10 * i]", 31.0),
    ];
    let numbers = buffer(&Vec::from_iter((0..100).map(|i| i as f32)));
    for (read, expected) in steps {
        let pipeline = kernel(&format!(
            "struct S {{ float v[4]; float4x4 m; }};
            struct Tail {{ float first; float rest[1]; }};
            kernel void k(device float* out, constant S& s, constant Tail& t, constant int& i) {{ *out = {read}; }}"
        ));
        let out = zeroed::<f32>(1);
        encode(&pipeline, |encoder| {
            encoder.set_buffers(0, [(&out, 0), (&numbers, 0), (&numbers, 0)]);
            encoder.set_bytes(3, &[3]);
            encoder.dispatch_threads(ONE, ONE);
        });
        assert_eq!(out.to_vec::<f32>().unwrap(), [expected], "{read}");
    }
}

#[test]
fn a_write_shows_through_every_alias() {
    let pipeline = kernel(
        "kernel void k(device int* a, device const int* b, device int* c, device int* out) {
            out[0] = *b; *a = 5; out[1] = *b; *c += 10; out[2] = *a + *b;
        }",
    );
    let (one, other, out) = (buffer(&[0, 1]), buffer(&[2]), zeroed::<i32>(3));
    let result = |bound: [(&Buffer, usize); 3]| {
        one.write(0, &[0, 1]).unwrap();
        encode(&pipeline, |encoder| {
            encoder.set_buffers(0, bound);
            encoder.set_buffer(3, &out, 0);
            encoder.dispatch_threads(ONE, ONE);
        });
        out.to_vec::<i32>().unwrap()
    };
    assert_eq!(result([(&one, 4), (&one, 4), (&one, 4)]), [1, 5, 30]);
    assert_eq!(result([(&one, 0), (&other, 0), (&other, 0)]), [2, 2, 17]);
    assert_eq!(result([(&one, 0), (&one, 4), (&other, 0)]), [1, 1, 6]);
}

#[test]
fn a_pointer_that_is_tested_may_be_null() {
    let pipeline = kernel(
        "kernel void k(device int* out, device const int* bias, device const int* flag, threadgroup int* t) {
            *out = (bias ? *bias : -1) + (flag != nullptr ? 100 : 0) + (t ? 1000 : 0);
        }",
    );
    let (out, bias) = (zeroed::<i32>(3), buffer(&[7]));
    encode(&pipeline, |encoder| {
        encoder.set_buffer(0, &out, 0);
        encoder.dispatch_threads(ONE, ONE);
        encoder.set_buffers(0, [(&out, 4), (&bias, 0), (&bias, 0)]);
        encoder.dispatch_threads(ONE, ONE);
        encoder.set_buffer_offset(0, 8);
        encoder.set_buffer(1, None, 0);
        encoder.set_threadgroup_memory_length(0, 16);
        encoder.dispatch_threads(ONE, ONE);
    });
    assert_eq!(out.to_vec::<i32>().unwrap(), [-1, 107, 1099]);
}

/// A kernel with `out` and 30 more arguments, declared by `declare` and each weighted by its index.
fn thirty(declare: &str, read: &str) -> String {
    let arguments: String = (1..=30).map(|i| format!(", {declare} a{i}")).collect();
    let terms: String = (1..=30).map(|i| format!(" + {i} * a{i}{read}")).collect();
    format!(
        "kernel void k(device int* out{arguments}, uint i [[thread_position_in_grid]]) {{ out[i] = 0{terms}; }}"
    )
}

#[test]
fn all_31_buffers_can_be_used() {
    let squares: i32 = (1..=30).map(|i| i * i).sum();
    let buffers: Vec<_> = (1..=30).map(|i| buffer(&[-1, i, 2 * i])).collect();
    for (declare, read, second) in [("constant int&", "", 1), ("device const int*", "[i]", 2)] {
        let pipeline = kernel(&thirty(declare, read));
        // None, some and all of the arguments are bytes.
        for every in [31, 3, 1] {
            let out = zeroed::<i32>(2);
            encode(&pipeline, |encoder| {
                encoder.set_label("a group that is open across the copies");
                encoder.set_buffer(0, &out, 0);
                for (index, buffer) in (1..).zip(&buffers) {
                    match index % every {
                        0 => encoder.set_bytes(index, &[index as i32, 2 * index as i32]),
                        _ => encoder.set_buffer(index, buffer, 4),
                    }
                }
                encoder.dispatch_threads([2, 1, 1], [2, 1, 1]);
            });
            assert_eq!(
                out.to_vec::<i32>().unwrap(),
                [squares, second * squares],
                "{declare}, {every}"
            );
        }
    }
}

#[test]
fn an_argument_that_is_gathered_sees_the_dispatch_before() {
    let pipeline = kernel(&thirty("device const int*", "[i]"));
    let (zero, first, second) = (zeroed::<i32>(1), buffer(&[1]), zeroed::<i32>(1));
    encode(&pipeline, |encoder| {
        encoder.set_buffers(1, (1..=30).map(|_| (&zero, 0)));
        for (out, input) in [(&second, &first), (&first, &second), (&second, &first)] {
            encoder.set_buffer(0, out, 0);
            encoder.set_buffer(2, input, 0);
            encoder.dispatch_threads(ONE, ONE);
        }
    });
    assert_eq!(second.to_vec::<i32>().unwrap(), [8]);
}

#[test]
fn more_written_buffers_than_the_adapter_has_bindings_are_refused_at_creation() {
    let device = device();
    let arguments: Vec<_> = (0..31).map(|i| format!("device int* a{i}")).collect();
    let stores: String = (0..31).map(|i| format!("*a{i} = {i};")).collect();
    let function =
        function_on(&device, &format!("kernel void k({}) {{ {stores} }}", arguments.join(", ")));
    let created = device.new_compute_pipeline_state(&function);
    if device.wgpu_device().limits().max_storage_buffers_per_shader_stage < 31 {
        return assert_mentions(
            &created.unwrap_err(),
            &["'k' writes 31 buffers", "storage bindings"],
        );
    }
    let buffers: Vec<_> = (0..31).map(|_| zeroed::<i32>(1)).collect();
    encode(&created.unwrap(), |encoder| {
        encoder.set_buffers(0, buffers.iter().map(|buffer| (buffer, 0)));
        encoder.dispatch_threads(ONE, ONE);
    });
    assert!(buffers.iter().map(|buffer| buffer.to_vec::<i32>().unwrap()[0]).eq(0..31));
}

#[test]
fn reading_past_a_buffer_gives_zero_and_writing_there_nothing() {
    let pipeline = kernel(
        "kernel void k(device int* data, device int* out, constant uint2& far) {
            data[far.x] = 9; *out = data[far.y] + data[0];
        }",
    );
    let (data, out) = (buffer(&[1, 2, 3, 4]), zeroed::<i32>(1));
    encode(&pipeline, |encoder| {
        encoder.set_buffers(0, [(&data, 0), (&out, 0)]);
        encoder.set_bytes(2, &[1000u32, 1000]);
        encoder.dispatch_threads(ONE, ONE);
    });
    assert_eq!(
        (data.to_vec::<i32>().unwrap(), out.to_vec::<i32>().unwrap()),
        (vec![1, 2, 3, 4], vec![1])
    );
}

#[test]
fn a_kernel_that_overruns_a_small_buffer_stays_in_that_buffer_s_slack() {
    let pipeline = kernel(
        "kernel void k(device int* small, device int* out, constant uint& last) {
            out[0] = small[last];
            small[last] += 7;
        }",
    );
    let [small, neighbour, out] = [(); 3].map(|()| buffer(&[1, 2, 3]));
    assert_eq!((small.length(), small.allocated_size()), (12, 256));
    encode(&pipeline, |encoder| {
        encoder.set_buffers(0, [(&small, 0), (&out, 0)]);
        encoder.set_bytes(2, &[63_u32]);
        encoder.dispatch_threads(ONE, ONE);
        encoder.set_buffer_offset(1, 4);
        encoder.dispatch_threads(ONE, ONE);
    });
    let contents = [small, neighbour, out].map(|it| it.to_vec::<i32>().unwrap());
    assert_eq!(contents, [[1, 2, 3], [1, 2, 3], [0, 7, 3]]);
}
