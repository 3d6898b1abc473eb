//! Memory is bytes in every address space, however it is cut into variables and cells.

use std::fmt::Write;

use fastrand::Rng;

use super::{map, run};
use crate::fixture::{buffer, scaled};
use crate::kernel;

/// A type, the bytes that a copy of it moves, and its alignment.
const TYPES: &[(&str, usize, usize)] = &[
    ("uchar", 1, 1),
    ("char2", 2, 2),
    ("uchar3", 3, 4),
    ("uchar4", 4, 4),
    ("packed_uchar4", 4, 1),
    ("short", 2, 2),
    ("ushort2", 4, 4),
    ("packed_short3", 6, 2),
    ("half", 2, 2),
    ("half3", 6, 8),
    ("half4", 8, 8),
    ("packed_half2", 4, 2),
    ("bfloat", 2, 2),
    ("int", 4, 4),
    ("uint2", 8, 8),
    ("float", 4, 4),
    ("float3", 12, 16),
    ("packed_float3", 12, 4),
    ("float4", 16, 16),
    ("float2x2", 16, 8),
    ("half4x2", 16, 4),
    ("Bytes<6, 2>", 6, 2),
    ("Bytes<12, 4>", 12, 4),
    ("long", 8, 8),
    ("ulong2", 16, 16),
];
const BYTES: usize = 64;

/// Random copies between an input and `memory`, as MSL and as their effect on the model.
fn random_copies(rng: &mut Rng, space: &str, input: &[u8], model: &mut [u8]) -> String {
    let is_aligned = rng.u8(..3) == 0;
    let types: Vec<_> = (0..rng.usize(1..4)).map(|_| TYPES[rng.usize(..TYPES.len())]).collect();
    let mut code = String::new();
    for _ in 0..6 {
        let (ty, size, align) = types[rng.usize(..types.len())];
        let (from_input, mut place) = (rng.bool(), |space: &str, base: &str| {
            let align = if is_aligned { align } else { align.min(1 << rng.u8(..3)) };
            let (steps, rest) = (rng.usize(..=24 / align), align * rng.usize(..=24 / align));
            let sum = match rng.u8(..3) {
                0 => format!("{}", steps * align + rest),
                1 => format!("{align} * n[{steps}] + {rest}"),
                _ => format!("n[{}]", steps * align + rest),
            };
            (format!("*({space} {ty}*)({base} + {sum})"), steps * align + rest)
        });
        let (to, at) = place(space, "memory");
        let (from, start) =
            if from_input { place("constant", "in") } else { place(space, "memory") };
        let bytes = if from_input { input } else { &*model }[start..start + size].to_vec();
        model[at..at + size].copy_from_slice(&bytes);
        // Only a copy through a value may overlap itself.
        match from_input && rng.bool() {
            true => writeln!(code, "{to} = {from};").unwrap(),
            false => writeln!(code, "{{ {ty} value = {from}; {to} = value; }}").unwrap(),
        }
    }
    code
}

#[test]
fn random_copies_match_a_model_of_bytes() {
    for seed in 0..scaled(36, 400) {
        let mut rng = Rng::with_seed(seed);
        // Any float made of these bytes is finite and normal.
        let mut bytes = || (0..BYTES).map(|_| rng.u8(0x10..0x70)).collect::<Vec<_>>();
        let (input, mut model) = (bytes(), bytes());
        let out = buffer(&model);
        let space = ["device", "threadgroup", "thread"][seed as usize % 3];
        let copies = random_copies(&mut rng, space, &input, &mut model);
        let body = match space {
            "device" => format!("device char* memory = (device char*)out; {copies}"),
            _ => format!(
                "{space} uint4 own[4]; {space} char* memory = ({space} char*)own;
                for (int i = 0; i < 4; i++) own[i] = out[i];
                {copies}
                for (int i = 0; i < 4; i++) out[i] = own[i];"
            ),
        };
        let source = format!(
            "template <int N, int A> struct alignas(A) Bytes {{ uchar data[N]; }};
            kernel void k(constant char* in, device const int* n, device uint4* out) {{ {body} }}"
        );
        let numbers = buffer(&(0..BYTES as i32).collect::<Vec<_>>());
        kernel::compile(&source, "k")
            .launch()
            .buffer(&buffer(&input))
            .buffer(&numbers)
            .buffer(&out)
            .threads(1, 1);
        assert_eq!(out.to_vec::<u8>().unwrap(), model, "seed {seed}:\n{source}");
    }
}

#[test]
fn a_word_in_a_block_of_halves_is_read_at_any_stride() {
    let source = "
        struct Block { half scale; uchar high[4]; uchar low[16]; };
        constant uchar table[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11};
        kernel void k(device const char* bytes, device uint2* out, uint i [[thread_position_in_grid]]) {
            device const Block* block = (device const Block*)(bytes + i);
            out[i] = uint2(*(device const uint*)block->high, *(constant uint*)(table + i + 2));
        }";
    let word = |at: u8| [u32::from_le_bytes([at + 2, at + 3, at + 4, at + 5]); 2];
    assert_eq!(
        run::<u8, [u32; 2]>(source, 5, &Vec::from_iter(0..32), 5),
        [0, 1, 2, 3, 4].map(word)
    );
}

#[test]
fn a_buffer_is_bound_at_an_offset_that_does_not_suit_the_type_it_is_cast_to() {
    let source = "kernel void k(device const uchar* in, device uchar* out, uint i [[thread_position_in_grid]]) {
        ((device uint4*)out)[i] = ((device const uint4*)in)[i];
    }";
    let (kernel, input) = (kernel::compile(source, "k"), Vec::from_iter(1..=64_u8));
    for (from, to) in [(16, 16), (4, 0), (0, 8), (3, 2), (0, 0)] {
        let mut expected = [0; 64];
        let out = buffer(&expected);
        kernel.launch().buffer_at(&buffer(&input), from).buffer_at(&out, to).threads(2, 2);
        expected[to..][..32].copy_from_slice(&input[from..][..32]);
        assert_eq!(out.to_vec::<u8>().unwrap(), expected, "from {from} to {to}");
    }
}

/// Copies a column of `ushort`s to a column of `uint`s.
const STRIDED_COPY: &str = "
    struct Args { uint rows; ulong from, to; };
    kernel void k(constant Args& args, device const char* in, device char* out) {
        for (uint row = 0; row < args.rows; row++, out += args.to) {
            *(device uint*)out = *(device const ushort*)(in + row * args.from);
        }
    }";

#[test]
fn strides_that_the_host_finds_aligned_need_no_test() {
    let entry = super::entry_point(STRIDED_COPY).unwrap();
    let mut choices = tombac_msl::runtime::Specialization::default();
    let strides = entry.specialize(&choices).unwrap().layout.strides;
    let listed: Vec<_> = strides.iter().map(|it| (it.index, it.offset, it.align)).collect();
    assert_eq!(listed, [(0, 16, 4), (0, 8, 2)]);
    assert!(super::wgsl_for(STRIDED_COPY, &choices).contains("atomic<"));
    choices.buffers.aligned_strides = strides;
    assert!(!super::wgsl_for(STRIDED_COPY, &choices).contains("atomic<"));
}

#[test]
fn strides_and_offsets_change_alignment_between_dispatches() {
    let (kernel, input) = (kernel::compile(STRIDED_COPY, "k"), Vec::from_iter(1..=32_u8));
    let steps = [(2, 4, 0), (3, 4, 0), (2, 8, 0), (2, 6, 0), (4, 4, 0), (4, 4, 1), (6, 4, 4)];
    let (source, outs) = (buffer(&input), steps.map(|_| buffer(&[0_u8; 32])));
    crate::fixture::run(|commands| {
        let mut encoder = commands.new_compute_command_encoder();
        encoder.set_compute_pipeline_state(&kernel.0);
        for (&(from, to, offset), out) in steps.iter().zip(&outs) {
            encoder.set_bytes(0, &[3, from as u64, to as u64]);
            encoder.set_buffers(1, [(&source, offset), (out, offset)]);
            encoder.dispatch_threads([1, 1, 1], [1, 1, 1]);
        }
    });
    for ((from, to, offset), out) in steps.into_iter().zip(outs) {
        let mut expected = [0; 32];
        for row in 0..3 {
            expected[offset + row * to..][..2].copy_from_slice(&input[offset + row * from..][..2]);
        }
        assert_eq!(out.to_vec::<u8>().unwrap(), expected, "from {from} to {to} at {offset}");
    }
}

#[test]
fn only_an_address_that_counts_bytes_is_tested_for_alignment() {
    let is_tested = |statement: &str| {
        let text = super::wgsl(&format!(
            "struct View {{ device char* bytes; device float* floats; }};
            kernel void k(device char* bytes, device float* floats, constant uint& n) {{ {statement} }}"
        ));
        text.contains("atomic<")
    };
    assert!(is_tested("*(device float*)(bytes + n) = 1;"));
    assert!(!is_tested("((device float*)bytes)[n] = 1;"));
    assert!(!is_tested("*(device float*)(bytes + 12 * n + 4) = 1;"));
    assert!(!is_tested("*(device float*)((ulong)floats + 4 * n) = 1;"));
    assert!(!is_tested("*(device float*)((ulong)(bytes + n) & ~3ul) = 1;"));
    assert!(!is_tested(
        "View v[2] = {{bytes + n, floats + n}, {bytes, floats}}; v[n].floats[*v[n].bytes] = 1;"
    ));
}

#[test]
fn an_index_runs_on_from_one_vector_or_member_into_the_next() {
    let prelude = "struct S { int2 a; int b, c; };";
    let body = "int4 v[2] = {int4(0, 1, 2, 3), int4(4, 5, 6, 7)}; int m[2][2] = {{1, 2}, {3, 4}}; S s = {int2(5, 6), 7, 8};
                return 100 * ((thread int*)v)[x + 3] + 10 * (&m[0][0])[x] + ((thread int*)&s)[x];";
    assert_eq!(map(prelude, body, &[0, 1, 2, 3]), [315, 426, 537, 648]);
}

#[test]
fn an_index_counts_back_from_the_end_of_a_member() {
    let prelude = "struct Item { int n; float f; }; struct S { Item a[2], b[2]; int c[2]; };";
    let body = "S s = {{{1}, {2}}, {{3}, {4}}, {5, 6}};
                return 10 * (s.a + 2)[-x].n + (s.b + 2)[-x].n;";
    assert_eq!(map(prelude, body, &[1, 2]), [24, 13]);
}

#[test]
fn bytes_are_copied_over_members_of_any_type() {
    let prelude = "struct S { uchar tag[4]; float weight; bool flag; short count; };";
    let body = "S a = {{1, 2, 3, 4}, float(x), true, -7}, b;
                for (uint i = 0; i < sizeof(S); i++) ((thread uchar*)&b)[i] = ((thread uchar*)&a)[i];
                return 1000 * int(b.weight) + 100 * b.tag[x] + 10 * b.flag - b.count;";
    assert_eq!(map(prelude, body, &[1, 3]), [1217, 3417]);
}

#[test]
fn arrays_of_structs_and_matrices_are_indexed_at_every_level() {
    let prelude = "struct Item { bool on; half weights[3]; float3x3 frame; };";
    let body = "Item items[3] = {}; items[x].on = true; items[x].weights[2 - x] = 2.5h; items[x].frame[x][2 - x] = 4;
                Item copy = items[x];
                return 100 * copy.on + int(10 * copy.weights[2 - x] + copy.frame[x][2 - x]) + items[(x + 1) % 3].on;";
    assert_eq!(map(prelude, body, &[0, 1, 2]), [129; 3]);
}

#[test]
fn constant_data_is_read_as_any_type() {
    let prelude = "struct Row { uchar a, b; short c; float d; };
                   constant Row rows[] = {{1, 2, -3, 1.0f}, {4, 5, 6, 2.0f}};";
    let body = "return rows[x].c + 10 * ((constant uchar*)rows)[8 * x + 1] + (((constant uint*)rows)[3] >> 30) * 100;";
    assert_eq!(map(prelude, body, &[0, 1]), [117, 156]);
}

#[test]
fn large_tables_are_read_from_any_function() {
    let list =
        |count, entry: fn(i32) -> String| (0..count).map(entry).collect::<Vec<_>>().join(",");
    let prelude = format!(
        "struct Row {{ bool odd; half half_n; long wide; float3 v; }};
        constant uchar bytes[] = {{{}}};
        constant Row rows[] = {{{}}};
        int sum(int x) {{ int s = 0; for (int i = 0; i < 3; i++) s += bytes[1000 * i + x] * (i + 1); return s; }}",
        list(4001, |n| (n % 251).to_string()),
        list(300, |n| format!("{{{}, {n} * 0.5h, {n}l << 33, float3(0, -INFINITY, {n})}}", n % 2 == 1)),
    );
    let body = "Row r = rows[x]; return sum(x) + r.odd + int(2 * r.half_n + r.v.z) + int(r.wide >> 33) + isinf(r.v.y);";
    let expected =
        |x: i32| (0..3).map(|i| (1000 * i + x) % 251 * (i + 1)).sum::<i32>() + x % 2 + 3 * x + 1;
    assert_eq!(map(&prelude, body, &[0, 7, 299]), [0, 7, 299].map(expected));
}

#[test]
fn a_large_array_is_copied_whole() {
    let source = "
        struct Big { short values[80]; };
        kernel void k(device const Big* in, device Big* out) {
            Big copy = *in;
            copy.values[in->values[5]] = -1;
            *out = copy;
        }";
    let input: Vec<i16> = (0..80).collect();
    let expected: Vec<i16> = (0..80).map(|n| if n == 5 { -1 } else { n }).collect();
    assert_eq!(run::<_, i16>(source, 1, &input, 80), expected);
}

#[test]
fn threads_store_neighbouring_lanes_and_one_shared_flag() {
    let source = "
        kernel void k(device const uint4* in, device uint4* out, uint i [[thread_index_in_threadgroup]]) {
            threadgroup half4 tile[4];
            tile[i / 4][i % 4] = half(in[i / 4][i % 4]);
            threadgroup_barrier(mem_flags::mem_threadgroup);
            out[i / 4][i % 4] = uint(tile[3 - i / 4].y);
            ((device bool*)out)[65] = true;
        }";
    let expected = [[13; 4], [9; 4], [5; 4], [1; 4], [256, 0, 0, 0]].concat();
    assert_eq!(run::<u32, u32>(source, 16, &(0..16).collect::<Vec<_>>(), 20), expected);
}

#[test]
fn out_of_bounds_loads_give_zero_and_stores_are_dropped() {
    let source = "
        kernel void k(device const int* in, device int* out, uint i [[thread_position_in_grid]]) {
            int far = in[i] * 100000;
            out[i] = in[far] + in[-far] + 1;
            out[far] = 7;
            atomic_fetch_add_explicit((device atomic_int*)out + far, 7, memory_order_relaxed);
        }";
    assert_eq!(run::<i32, i32>(source, 4, &[1, 2, 3, 4], 4), [1; 4]);
}

#[test]
fn an_index_whose_byte_offset_outgrows_32_bits_is_out_of_bounds() {
    for (ty, index) in
        [("uint4", 1_u32 << 28), ("uint4", 1 << 30), ("uint2", 1 << 29), ("uint", 1 << 31)]
    {
        let source = format!(
            "kernel void k(device const uint* in, device {ty}* out) {{
                out[0] = in[1 << 30 | in[0]] + 1;
                out[in[0]] = 9;
            }}"
        );
        assert_eq!(run::<u32, u32>(&source, 1, &[index], 4)[0], 1, "{ty} at {index}");
    }
}

#[test]
fn vectors_stay_whole_where_their_alignment_shows() {
    let cell = |statement: &str| {
        let text = super::wgsl(&format!(
            "kernel void k(device float4* data, constant uint& n, uint i [[thread_position_in_grid]]) {{
                device float* floats = (device float*)data;
                {statement}
            }}"
        ));
        text.contains("array<vec4<f32>>")
    };
    assert!(cell("for (device float4* at = data + i; at < data + n; at += 3) *at *= 2;"));
    assert!(cell("for (size_t j = i << 2; j < n; j += 128) *(device float4*)(floats + j) *= 2;"));
    assert!(!cell("for (size_t j = i << 2; j < n; j += 126) *(device float4*)(floats + j) *= 2;"));
}
