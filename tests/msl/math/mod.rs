//! The standard library's functions, against references computed on the CPU.

mod float;
mod geometric;
mod integer;
mod pack;
mod special;
mod texels;
mod traits;

use crate::fixture::{buffer, zeroed};
use crate::kernel::try_compile;

/// Runs `body` once, with `in` holding `inputs`, and returns the floats that it passes to `put`.
#[track_caller]
fn outputs(inputs: &[f32], body: &str) -> Vec<f32> {
    outputs_with(false, inputs, body)
}

/// As [`outputs`], in either math mode.
#[track_caller]
fn outputs_with(fast_math: bool, inputs: &[f32], body: &str) -> Vec<f32> {
    let source = format!(
        "struct Writer {{
            device float* out;
            int count;
            template <typename T> void operator()(T x) {{ out[++count] = x; out[0] = count; }}
            template <typename T, int N> void operator()(vec<T, N> v) {{
                for (int i = 0; i < N; ++i) (*this)(v[i]);
            }}
        }};
        kernel void k(device const float* in, device float* out) {{
            Writer put = {{ out, 0 }};
            {body}
        }}"
    );
    let out = zeroed::<f32>(256);
    let kernel = try_compile(&source, "k", |options| options.fast_math = fast_math);
    let kernel = kernel.unwrap_or_else(|error| panic!("{error}\n{source}"));
    kernel.launch().buffer(&buffer(inputs)).buffer(&out).threads(1, 1);
    let out = out.to_vec::<f32>().unwrap();
    out[1..=out[0] as usize].to_vec()
}

#[track_caller]
fn assert_close(actual: &[f32], expected: &[f64], tolerance: f64) {
    let is_close =
        |(&a, &e): (&f32, &f64)| (f64::from(a) - e).abs() <= tolerance * e.abs().max(1.0);
    assert!(
        actual.len() == expected.len() && actual.iter().zip(expected).all(is_close),
        "expected {expected:?}, got {actual:?}"
    );
}
