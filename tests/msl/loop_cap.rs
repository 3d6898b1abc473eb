//! Long loops give the right answer or fail their command buffer, whatever the driver's cap.

use crate::fixture::{assert_mentions, device, zeroed};
use crate::kernel::compile;

const SOURCE: &str = "
    uint walk(uint steps) {
        uint x = 1;
        for (uint i = 0; i < steps; ++i) x = x * 1664525 + 1013904223;
        return x;
    }
    kernel void in_callee(device uint* out, constant uint& steps) { *out = walk(steps); }
    kernel void with_return(device uint* out, constant uint& steps) {
        uint x = 1;
        for (uint i = 0;; ++i) {
            if (i == steps) { *out = x; return; }
            x = x * 1664525 + 1013904223;
        }
    }";

#[test]
fn a_long_loop_is_never_cut_short_silently() {
    // A cap that the probe missed gives a wrong sum here, and one that it made up gives no error.
    let cap = device().max_loop_iterations();
    for name in ["in_callee", "with_return"] {
        let kernel = compile(SOURCE, name);
        for steps in [0, 60_000, 70_000, 5_000_000, 3_u32] {
            let out = zeroed::<u32>(1);
            let result = kernel.launch().buffer(&out).bytes(&[steps]).try_threads(1, 1);
            let is_past_cap = cap.is_some_and(|cap| steps as usize > cap);
            assert_eq!(result.is_err(), is_past_cap, "{name} with {steps} steps: {result:?}");
            match result {
                Err(error) => assert_mentions(&error, &["loop", "65535", "mesa-lavapipe"]),
                Ok(()) => {
                    let step = |x: u32, _| x.wrapping_mul(1664525).wrapping_add(1013904223);
                    assert_eq!(out.to_vec::<u32>().unwrap(), [(0..steps).fold(1, step)], "{name}");
                }
            }
        }
    }
}
