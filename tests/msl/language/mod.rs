//! C++ and MSL semantics. Each program states facts with `CHECK`, and all must hold when it runs.
//!
//! `one` comes from a buffer, so what is built on it is computed by the adapter and not folded.

use crate::fixture::device;
use crate::kernel::compile;

pub const HARNESS: &str = "
#define CHECK(...) (report[++report[0]] = (__VA_ARGS__) ? 0 : __LINE__)
#define TEST kernel void test(device int* report [[buffer(0)]], constant int& one [[buffer(1)]], \
    device char* scratch [[buffer(2)]])
#line 1
";

#[track_caller]
fn holds(program: &str) {
    let buffer = |bytes| device().new_buffer(bytes, tombac::StorageMode::Shared).unwrap();
    let (report, scratch) = (buffer(1024), buffer(1024));
    let kernel = compile(&format!("{HARNESS}{program}"), "test");
    kernel.launch().buffer(&report).bytes(&[1i32]).buffer(&scratch).threads(1, 1);
    let report = report.to_vec::<i32>().unwrap();
    let lines = report[1..].iter().filter(|&&line| line != 0);
    let failed: Vec<_> = lines.map(|&line| program.lines().nth(line as usize - 1)).collect();
    assert_eq!(failed, [], "these checks failed");
    assert_eq!(report[0] as usize, program.matches("CHECK(").count(), "each check runs once");
}

macro_rules! programs {
    ($($name:ident)*) => {$(
        #[test]
        fn $name() {
            holds(include_str!(concat!(stringify!($name), ".metal")));
        }
    )*};
}

programs! {
    bit_fields classes constants copies declarators deduction destructors extensions inheritance
    initialisers lambdas layout lookup member_pointers misalignment moves ordering overloads packing
    pointers qualifiers ranking special_members statements strings templates vectors wide_vectors
}
