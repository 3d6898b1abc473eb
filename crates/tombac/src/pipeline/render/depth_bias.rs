//! Depth bias, and who adds which part of it.
//!
//! Metal's rule, as measured on Apple's GPUs by steelbrain/metal2vulkan: with any bias at all, a
//! 16-bit depth moves by the constant and one step more. wgpu's constant is a whole number, and
//! each driver has its own idea of a 16-bit step, so that constant goes to the adapter as a depth.

use super::descriptor::DepthBias;

/// One step of a 24-bit depth, and of a float from 0.5 to 1.
const FINE_STEP: f32 = 1.0 / (1 << 24) as f32;
/// More steps than a 16-bit depth has.
const PAST_ANY_DEPTH: i32 = 1 << 20;

/// A bias whose constant is a depth.
#[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(crate) struct BiasTerms {
    pub constant: f32,
    pub slope_scale: f32,
    /// The least and the most that is added.
    pub least: f32,
    pub most: f32,
}

/// The parts of one draw's bias. All are zero for points and lines.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct BiasParts {
    /// What the adapter adds.
    pub adapter: wgpu::DepthBiasState,
    /// A depth that the vertex shader adds.
    pub vertex_shift: f32,
    /// What the shader adds that draws the edges of triangles.
    pub edges: BiasTerms,
    /// What a fragment shader adds that clamps depth.
    pub fragment: BiasTerms,
}

impl DepthBias {
    pub(crate) fn terms(self, is_16_bit: bool) -> BiasTerms {
        let Self { constant, slope_scale, clamp } = self;
        let constant = match is_16_bit {
            false => constant * FINE_STEP,
            true if constant == 0.0 && slope_scale == 0.0 => 0.0,
            true if constant < 0.0 => (constant - 1.0) / f32::from(u16::MAX),
            true => (constant + 1.0) / f32::from(u16::MAX),
        };
        let least = if clamp < 0.0 { clamp } else { f32::MIN };
        let most = if clamp > 0.0 { clamp } else { f32::MAX };
        BiasTerms { constant, slope_scale, least, most }
    }

    /// The parts for triangles whose depths come from the adapter.
    pub(crate) fn parts_for_adapter(self, is_16_bit: bool) -> BiasParts {
        let (Self { slope_scale, clamp, .. }, terms) = (self, self.terms(is_16_bit));
        let depth = terms.constant.clamp(terms.least, terms.most);
        let (constant, clamp, vertex_shift) = if !is_16_bit || depth == 0.0 {
            (self.constant.round() as i32, clamp, 0.0)
        } else if slope_scale == 0.0 {
            // The adapter's clamp is a depth, so a constant that always reaches it adds just that.
            (PAST_ANY_DEPTH * depth.signum() as i32, depth, 0.0)
        } else if clamp == 0.0 {
            (0, 0.0, depth)
        } else {
            // The slope may add what the constant has left, but a clamp of 0 would mean none.
            let left = (clamp - depth).abs().max(f32::MIN_POSITIVE);
            (0, left.copysign(clamp), depth)
        };
        let adapter = wgpu::DepthBiasState { constant, slope_scale, clamp };
        BiasParts { adapter, vertex_shift, ..BiasParts::default() }
    }
}
