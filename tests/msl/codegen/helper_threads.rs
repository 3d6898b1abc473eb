//! What the workarounds for helper threads cost: nothing, unless a derivative needs them.

use tombac_msl::runtime::Specialization;

use super::wgsl_for;

/// Whether the workarounds change a fragment function with this body.
fn is_changed(body: &str) -> bool {
    let source = format!(
        "fragment float4 k(float4 at [[position]], const device float* words,
                           constant float& scale, texture2d<float> t, sampler s) {{ {body} }}"
    );
    let mut faulty = Specialization::default();
    (faulty.target.faulty_helper_loads, faulty.target.faulty_helper_flow) = (true, true);
    wgsl_for(&source, &faulty) != wgsl_for(&source, &Specialization::default())
}

#[test]
fn only_what_reaches_a_derivative_is_changed() {
    for body in [
        "return words[uint(at.x)];",
        "return t.sample(s, at.xy * scale) * words[0];",
        "return t.sample(s, at.xy * words[0], level(words[1]));",
        "return t.sample(s, t.sample(s, at.xy).xy);",
        "float4 color = t.sample(s, at.xy);
         for (uint i = 0; words[i] < at.x; i++) color += words[i];
         if (color.a < words[0]) return 0;
         return color;",
    ] {
        assert!(!is_changed(body), "{body}");
    }
    assert!(is_changed("return t.sample(s, at.xy * words[0]);"));
}
