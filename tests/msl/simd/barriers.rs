//! Barriers that not every thread reaches.

use tombac::SimdWidth;
use tombac_msl::runtime::{Specialization, SubgroupBarrier};
use tombac_msl::{ConstantValues, Library, NoIncludes, Options, Source};

use super::compile_at;
use crate::fixture::{buffer, zeroed};
use crate::kernel::compile;

#[test]
fn threads_that_returned_hold_no_barrier_up() {
    let source = "
        kernel void k(device uint* data, constant uint& count, constant uint& rounds,
                      uint i [[thread_position_in_threadgroup]]) {
            threadgroup uint ring[64];
            if (i >= count) return;
            device uint* own = data + i;
            for (uint round = 0; round < rounds; ++round) {
                ring[i] = *own;
                threadgroup_barrier(mem_flags::mem_threadgroup);
                *own = ring[(i + 1) % count] + 100;
                threadgroup_barrier(mem_flags::mem_threadgroup);
            }
        }";
    let data = buffer(&Vec::from_iter(0..64_u32));
    compile(source, "k").launch().buffer(&data).each(&[21_u32, 5]).threads(64, 64);
    let expected = (0..64).map(|i| if i < 21 { (i + 5) % 21 + 500 } else { i });
    assert_eq!(data.to_vec::<u32>().unwrap(), expected.collect::<Vec<_>>());
}

#[test]
fn a_loop_that_no_thread_enters_does_not_run() {
    let source = "
        kernel void k(device uint* out, constant uint& count, uint i [[thread_position_in_grid]]) {
            uint total = 1;
            if (i < count) {
                for (uint n = 0; n < count - 1; ++n) total += simd_sum(n);
            }
            out[i] = total;
        }";
    let (kernel, out) = (compile(source, "k"), zeroed::<u32>(64));
    for (count, total) in [(0, 1), (4_u32, 13)] {
        kernel.launch().buffer(&out).bytes(&[count]).threads(64, 64);
        let expected = (0..64).map(|i| if i < count { total } else { 1 });
        assert_eq!(out.to_vec::<u32>().unwrap(), expected.collect::<Vec<_>>());
    }
}

#[test]
fn a_count_in_threadgroup_memory_bounds_a_loop_with_barriers() {
    let source = "
        kernel void k(device uint* out, uint i [[thread_position_in_threadgroup]]) {
            threadgroup uint left;
            if (i == 0) left = 6;
            threadgroup_barrier(mem_flags::mem_threadgroup);
            while (left > 0) {
                out[i] += left;
                threadgroup_barrier(mem_flags::mem_threadgroup);
                if (i == 39) --left;
                threadgroup_barrier(mem_flags::mem_threadgroup);
            }
        }";
    let out = zeroed::<u32>(40);
    compile(source, "k").launch().buffer(&out).threads(40, 40);
    assert_eq!(out.to_vec::<u32>().unwrap(), [21; 40]);
}

#[test]
fn a_simdgroup_barrier_orders_the_memory_of_one_group() {
    let source = "
        kernel void k(device uint* out, uint i [[thread_position_in_threadgroup]],
                      uint group [[simdgroup_index_in_threadgroup]]) {
            threadgroup uint slots[96];
            if (group == 1) {
                slots[i] = i;
                simdgroup_barrier(mem_flags::mem_threadgroup);
                out[i] = slots[i ^ 31];
            }
        }";
    let out = zeroed::<u32>(96);
    compile(source, "k").launch().buffer(&out).threads(96, 96);
    let expected = (0..96).map(|i| if i / 32 == 1 { i ^ 31 } else { 0 });
    assert_eq!(out.to_vec::<u32>().unwrap(), expected.collect::<Vec<_>>());
}

#[test]
fn lanes_use_threadgroup_memory_in_step() {
    let source = "
        kernel void k(device uint4* out, constant uint& first, uint i [[thread_position_in_threadgroup]],
                      uint lane [[thread_index_in_simdgroup]]) {
            threadgroup uint slots[64];
            threadgroup uint* own = slots + (i - lane);
            own[lane] = i;
            out[i].x = own[31 - lane];
            for (uint stride = first; stride > 0; stride /= 2) {
                if (lane < 32 - stride) own[lane] += own[lane + stride];
            }
            out[i].y = own[lane];
            out[i].z = own[0];
            if (lane == 0) own[0] = 7;
            if (lane == 20) own[0] = 8;
            if (lane == 3) own[0] = 9;
            out[i].w = own[0];
        }";
    let out = zeroed::<[u32; 4]>(64);
    compile(source, "k").launch().buffer(&out).bytes(&[16_u32]).threads(64, 64);
    let expected = (0..64).map(|i| [i ^ 31, (i..=i | 31).sum(), (i & 32..=i | 31).sum(), 9]);
    assert_eq!(out.to_vec::<[u32; 4]>().unwrap(), expected.collect::<Vec<_>>());
}

#[test]
fn volatile_threadgroup_memory_is_used_in_step() {
    let source = "
        void fold(threadgroup uint* sums, uint i) {
            for (uint step = 32; step > 0; step /= 2) sums[i] += sums[i + step];
        }
        kernel void k(device uint* out, uint i [[thread_position_in_grid]]) {
            threadgroup uint sums[64];
            sums[i] = i;
            threadgroup_barrier(mem_flags::mem_threadgroup);
            if (i < 32) fold(sums, i);
            if (i == 0) *out = sums[0];
        }";
    for qualified in ["threadgroup uint*", "threadgroup uint"] {
        let source = source.replace(qualified, &format!("volatile {qualified}"));
        let out = zeroed::<u32>(1);
        compile(&source, "k").launch().buffer(&out).threads(64, 64);
        assert_eq!(out.to_vec::<u32>().unwrap(), [(0..64).sum::<u32>()]);
    }
}

#[test]
fn volatile_counts_in_a_cast_an_alias_or_a_member() {
    for (prelude, pointer) in [
        ("", "((volatile threadgroup uint*)sums)"),
        ("", "static_cast<threadgroup volatile uint*>(sums)"),
        ("typedef volatile threadgroup uint* Shared;", "Shared(sums)"),
        ("using Word = volatile uint;", "((threadgroup Word*)sums)"),
        ("struct Row { volatile uint at[64]; };", "((threadgroup Row*)sums)->at"),
        ("struct View { volatile threadgroup uint* at; };", "View{sums}.at"),
    ] {
        let source = format!(
            "{prelude}
            kernel void k(device uint* out, uint i [[thread_position_in_grid]]) {{
                threadgroup uint sums[64];
                sums[i] = i;
                threadgroup_barrier(mem_flags::mem_threadgroup);
                if (i < 32) for (uint step = 32; step > 0; step /= 2) {pointer}[i] += {pointer}[i + step];
                if (i == 0) *out = sums[0];
            }}"
        );
        let out = zeroed::<u32>(1);
        compile(&source, "k").launch().buffer(&out).threads(64, 64);
        assert_eq!(out.to_vec::<u32>().unwrap(), [(0..64).sum::<u32>()], "{pointer}");
    }
}

#[test]
fn only_kernels_that_need_it_pay_for_predication() {
    let wgsl_with = |guard: &str| {
        let text = format!(
            "kernel void k(device uint* out, constant uint& count, uint i [[thread_position_in_threadgroup]],
                           uint group [[threadgroup_position_in_grid]]) {{
                 if ({guard} >= count) return;
                 for (uint n = 0; n < count; ++n) {{
                     if (i == n) out[n] += out[n + 1];
                     threadgroup_barrier(metal::mem_flags::mem_device);
                 }}
             }}"
        );
        let sources = [Source::new("k.metal", text)];
        let library = Library::new(&sources, &Options::default(), &NoIncludes).unwrap();
        let kernel = library.entry_point("k", &ConstantValues::default()).unwrap();
        kernel.specialize(&Specialization::default()).unwrap().wgsl().unwrap()
    };
    assert!(!wgsl_with("group").contains("var<workgroup>"));
    assert!(wgsl_with("i").contains("workgroupUniformLoad"));
}

#[test]
fn a_simdgroup_barrier_orders_either_memory_in_a_group_of_any_width() {
    let source = "
        kernel void k(device uint* words, device uint2* out, uint i [[thread_index_in_threadgroup]],
                      uint group [[simdgroup_index_in_threadgroup]], uint width [[threads_per_simdgroup]]) {
            threadgroup uint slots[64];
            if (group % 2 == 0) return;
            slots[i] = i;
            simdgroup_barrier(mem_flags::mem_threadgroup);
            words[i] = 100 + i;
            out[i].x = slots[i ^ (width - 1)];
            simdgroup_barrier(mem_flags::mem_device);
            out[i].y = words[i ^ 1];
        }";
    for width in [SimdWidth::Metal, SimdWidth::Lanes(4), SimdWidth::Lanes(8), SimdWidth::Native] {
        let ((kernel, lanes), out) = (super::compile_at(width, source), zeroed::<[u32; 2]>(64));
        kernel.launch().buffer(&zeroed::<u32>(64)).buffer(&out).threads(64, 64);
        let lanes = lanes as u32;
        let of = |i: u32| {
            if (i / lanes).is_multiple_of(2) { [0; 2] } else { [i ^ (lanes - 1), 100 + (i ^ 1)] }
        };
        assert_eq!(out.to_vec::<[u32; 2]>().unwrap(), Vec::from_iter((0..64).map(of)), "{width:?}");
    }
}

#[test]
fn on_subgroups_of_32_a_simdgroup_barrier_keeps_its_memory_in_each_language() {
    use naga::{Barrier, Statement};
    let barrier = |kind, flags: &str| {
        let text = format!(
            "kernel void k(device uint* x) {{ x[0] = 1; simdgroup_barrier(metal::mem_flags::{flags}); x[1] = x[2]; }}"
        );
        let library =
            Library::new(&[Source::new("k.metal", text)], &Options::default(), &NoIncludes)
                .unwrap();
        let mut choices = Specialization::default();
        (choices.target.subgroup_widths, choices.target.subgroup_barrier) = (Some(32..=64), kind);
        let shader = library
            .entry_point("k", &ConstantValues::default())
            .unwrap()
            .specialize(&choices)
            .unwrap();
        let mut statements = shader.module.entry_points[0].function.body.iter();
        statements.find_map(|statement| match *statement {
            Statement::ControlBarrier(flags) => Some(("wait", flags)),
            Statement::MemoryBarrier(flags) => Some(("fence", flags)),
            _ => None,
        })
    };
    let both = Barrier::WORK_GROUP | Barrier::STORAGE;
    for (kind, flags, expected) in [
        (
            SubgroupBarrier::AnyMemory,
            "mem_none",
            ("wait", Barrier::SUB_GROUP | Barrier::WORK_GROUP),
        ),
        (SubgroupBarrier::AnyMemory, "mem_device", ("wait", Barrier::SUB_GROUP | both)),
        (SubgroupBarrier::ThreadgroupMemory, "mem_threadgroup", ("wait", Barrier::SUB_GROUP)),
        (SubgroupBarrier::ThreadgroupMemory, "mem_device", ("wait", both)),
        (SubgroupBarrier::Fence, "mem_device", ("fence", both)),
        (SubgroupBarrier::Absent, "mem_threadgroup", ("wait", Barrier::WORK_GROUP)),
    ] {
        assert_eq!(barrier(kind, flags), Some(expected), "{kind:?} with {flags}");
    }
}

#[test]
fn a_kernel_that_takes_all_threadgroup_memory_has_simd_groups_too() {
    let bytes = crate::fixture::device().max_threadgroup_memory_length();
    for ty in ["uint", "half", "uchar"] {
        let source = format!(
            "kernel void k(device uint2* out, uint i [[thread_index_in_threadgroup]]) {{
                threadgroup {ty} tile[{bytes} / sizeof({ty})];
                tile[i] = i;
                threadgroup_barrier(mem_flags::mem_threadgroup);
                uint sum = simd_sum(uint(tile[i ^ 1]));
                out[i] = uint2(sum + simd_shuffle_xor(i, 16), tile[i ^ 33]);
            }}"
        );
        let out = zeroed::<[u32; 2]>(64);
        compile(&source, "k").launch().buffer(&out).threads(64, 64);
        let expected = (0..64).map(|i| [(i & 32..=i | 31).sum::<u32>() + (i ^ 16), i ^ 33]);
        assert_eq!(out.to_vec::<[u32; 2]>().unwrap(), Vec::from_iter(expected), "{ty}");
    }
}

#[test]
fn one_group_alone_may_loop_over_a_simdgroup_barrier() {
    let source = "
        kernel void k(device uint* out, constant uint& rounds, uint i [[thread_index_in_threadgroup]],
                      uint group [[simdgroup_index_in_threadgroup]]) {
            uint count = 1;
            if (group == 0) for (uint n = 0; n < rounds; n++) { count++; simdgroup_barrier(mem_flags::mem_device); }
            out[i] = count;
        }";
    for width in [SimdWidth::Metal, SimdWidth::Native] {
        let ((kernel, lanes), out) = (compile_at(width, source), zeroed::<u32>(64));
        kernel.launch().buffer(&out).bytes(&[5]).threadgroups([1; 3], [64, 1, 1]);
        let expected = (0..64).map(|i| if i < lanes { 6 } else { 1 });
        assert_eq!(out.to_vec::<u32>().unwrap(), Vec::from_iter(expected), "{width:?}");
    }
}

/// The barriers of the WGSL for an adapter without subgroups.
fn barriers_in(body: &str) -> usize {
    let text = format!(
        "#define WAIT simdgroup_barrier(metal::mem_flags::mem_none)
         #define WAIT_FOR_ALL threadgroup_barrier(metal::mem_flags::mem_threadgroup)
         kernel void k(device uint* out, constant uint& n, uint i [[thread_index_in_threadgroup]]) {{
             threadgroup uint tile[64];
             uint x = 0;
             tile[i] = i; WAIT_FOR_ALL;
             {body}
             out[i] = x;
         }}"
    );
    let library = Library::new(&[Source::new("k.metal", text)], &Options::default(), &NoIncludes);
    let function = library.unwrap().entry_point("k", &ConstantValues::default()).unwrap();
    let shader = function.specialize(&Specialization::default()).unwrap();
    shader.wgsl().unwrap().matches("workgroupBarrier").count() - 1
}

#[test]
fn a_simdgroup_barrier_goes_only_if_it_orders_nothing() {
    for (body, expected) in [
        ("x = tile[i ^ 1]; WAIT; x += tile[i ^ 2]; WAIT;", 0),
        ("for (uint k = 0; k < n; k++) { WAIT; x += tile[k]; }", 0),
        // Two writes in a row get no barrier but the source's.
        ("tile[i ^ 1] = 1; WAIT; tile[i ^ 2] = 2; WAIT_FOR_ALL; x = tile[i];", 2),
        ("for (uint k = 0; k < n; k++) { WAIT; tile[i ^ k] = k; } WAIT_FOR_ALL; x = tile[i];", 2),
        ("x = out[i ^ 1]; WAIT;", 1),
    ] {
        assert_eq!(barriers_in(body), expected, "{body}");
    }
}
