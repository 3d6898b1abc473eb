//! What framebuffer fetch costs a pipeline state, once the compiler has turned what it can into
//! write masks and blending.

use tombac_msl::runtime::{
    BlendEquation, BlendFactor, BlendOperand, DerivedBlend, FetchTarget, FetchUse, TexelEncoding,
};
use tombac_msl::{Builtin, EntryPoint, ResourceKind, Slot};
use wgpu::{ColorWrites, Features};

use super::checked_descriptor::Color;
use super::descriptor::{MAX_COLOR_ATTACHMENTS, RenderPipelineDescriptor};
use super::formats::bits;
use super::plan::{Components, DerivedBlends, FetchCost};
use crate::format::PixelFormat;
use crate::gpu::Capabilities;

/// What is left of a fragment function's use of each attachment.
#[derive(Default)]
pub(super) struct Fetches {
    uses: Vec<Option<FetchUse>>,
    /// A bit for each attachment whose sums are scaled by the blend constant, so that a driver which
    /// truncates them rounds to the nearest.
    rounded: u8,
}

impl Fetches {
    /// Analyses `function`, and takes the components that it leaves unchanged out of `colors`.
    pub fn new(
        caps: &Capabilities,
        descriptor: &RenderPipelineDescriptor,
        function: &EntryPoint,
        colors: &mut [Color; MAX_COLOR_ATTACHMENTS],
    ) -> Self {
        if !function.used_inputs().any(|input| matches!(input.slot, Slot::Color { .. })) {
            return Self::default();
        }
        let formats = descriptor.color_attachments.map(|attachment| attachment.pixel_format);
        let describe = |index: usize| {
            let (format, color) = (formats[index], colors[index]);
            let texel = format.texel()?;
            let uses_alpha =
                descriptor.alpha_to_coverage_enabled || descriptor.alpha_to_one_enabled;
            Some(FetchTarget {
                encoding: texel.encoding,
                bits: texel.bits.into_iter().max()?,
                writable: (color.writes & format.write_mask()).bits() as u8,
                is_stored_directly: color.blend.is_none()
                    && !(index == 0 && uses_alpha)
                    && texel.encoding != TexelEncoding::SharedExponent,
                has_second_source: caps.features.contains(Features::DUAL_SOURCE_BLENDING)
                    && formats[1..].iter().all(|&format| format == PixelFormat::Invalid),
            })
        };
        let mut uses =
            function.plan_fetch(&std::array::from_fn::<_, MAX_COLOR_ATTACHMENTS, _>(describe));
        for (usage, color) in uses.iter().zip(&mut *colors) {
            if let Some(usage) = usage.filter(|usage| usage.target.is_stored_directly) {
                color.writes = ColorWrites::from_bits_truncate(usage.written.into());
            }
        }

        // Blending saves the order of primitives only if it serves every attachment that needs it.
        let is_served = |usage: &FetchUse| {
            usage.fetched & usage.written == 0
                || usage.blend.is_some_and(|blend| is_trusted(caps, function, usage.target, blend))
        };
        let blends = uses.iter().flatten().all(is_served)
            && !colors.iter().any(|color| color.blends_in_shader)
            && !depends_on_sample_shading(descriptor, function);
        if !blends {
            uses.iter_mut().flatten().for_each(|usage| usage.blend = None);
        }

        let has_constant =
            !colors.iter().filter_map(|color| color.blend).any(|it| it.uses_constant());
        let is_rounded = |index: usize| {
            uses[index].is_some_and(|FetchUse { target, blend, .. }| {
                (target.encoding, target.bits) == (TexelEncoding::Float, 16)
                    && blend.is_some_and(|blend| blend.is_half)
            })
        };
        let rounds = caps.quirks.truncates_half_blends && has_constant;
        Self { rounded: if rounds { bits(std::array::from_fn(is_rounded)) } else { 0 }, uses }
    }

    /// What the compiler is told, with or without the derived blends.
    pub fn choices(&self, derives_blends: bool) -> Vec<Option<FetchUse>> {
        let choose =
            |usage: FetchUse| FetchUse { blend: usage.blend.filter(|_| derives_blends), ..usage };
        self.uses.iter().map(|usage| usage.map(choose)).collect()
    }

    /// What the function's fetches cost, with or without the derived blends.
    pub fn cost(&self, derives_blends: bool) -> FetchCost {
        let mut cost = FetchCost::default();
        for (index, usage) in self.choices(derives_blends).into_iter().enumerate() {
            let Some(usage) = usage else { continue };
            cost.copied |= Components::of(index, usage.copied());
            cost.ordered |= u8::from(usage.copied() & usage.written != 0) << index;
        }
        cost
    }

    /// What planning must know of the derived blends, if there are any.
    pub fn derived_blends(&self) -> Option<DerivedBlends> {
        let attachments = bits(std::array::from_fn(|index| self.blend(index).is_some()));
        let any = |test: fn(DerivedBlend) -> bool| {
            (0..self.uses.len()).filter_map(|it| self.blend(it)).any(test)
        };
        (attachments != 0).then(|| DerivedBlends {
            attachments,
            cost: self.cost(true),
            is_checked: any(|blend| blend.is_checked),
            uses_second_source: any(|blend| blend.uses_second_source),
            rounds_by_constant: self.rounded != 0,
        })
    }

    /// The derived blend of an attachment.
    pub fn blend(&self, index: usize) -> Option<DerivedBlend> {
        self.uses.get(index)?.as_ref()?.blend
    }

    /// The same as wgpu's state.
    pub fn blend_state(&self, index: usize) -> Option<wgpu::BlendState> {
        let blend = self.blend(index)?;
        let [color, alpha] = [blend.color, blend.alpha].map(|equation| {
            let component = blend_component(equation);
            let is_sum = [component.src_factor, component.dst_factor]
                == [wgpu::BlendFactor::One; 2]
                && !matches!(equation, BlendEquation::Min | BlendEquation::Max);
            let factor = wgpu::BlendFactor::Constant;
            match is_sum && self.rounded >> index & 1 != 0 {
                true => {
                    wgpu::BlendComponent { src_factor: factor, dst_factor: factor, ..component }
                }
                false => component,
            }
        });
        Some(wgpu::BlendState { color, alpha })
    }
}

/// Whether this adapter can make a blend, and gives Metal's answer with it.
fn is_trusted(
    caps: &Capabilities,
    function: &EntryPoint,
    target: FetchTarget,
    blend: DerivedBlend,
) -> bool {
    let is_faulty = match (target.encoding, target.bits) {
        (TexelEncoding::Float, ..32) => caps.quirks.faulty_half_infinity,
        (TexelEncoding::Unorm, 10) => caps.quirks.faulty_10_bit_blends,
        _ => false,
    };
    // The check reports through a storage buffer, so the function must leave a binding for that.
    let resources = function.interface().resources.iter();
    let buffers =
        resources.filter(|it| matches!(it.kind, ResourceKind::Buffer(_)) && it.usage.is_any());
    let has_binding = buffers.count() < caps.limits.max_storage_buffers_per_shader_stage as usize;
    !is_faulty && (has_binding || !blend.is_checked)
}

/// A function that fetches runs for each sample, and one that blends for each pixel. That shows if
/// it makes coverage of its alpha, or reads which samples it covers.
fn depends_on_sample_shading(descriptor: &RenderPipelineDescriptor, function: &EntryPoint) -> bool {
    let reads_mask = function.used_inputs().any(|it| it.slot == Slot::Builtin(Builtin::SampleMask));
    descriptor.alpha_to_coverage_enabled || descriptor.raster_sample_count > 1 && reads_mask
}

fn blend_component(equation: BlendEquation) -> wgpu::BlendComponent {
    use wgpu::BlendOperation as Operation;

    let ones = [wgpu::BlendFactor::One; 2];
    let (operation, [src_factor, dst_factor]) = match equation {
        BlendEquation::Add(factors) => (Operation::Add, factors.map(blend_factor)),
        BlendEquation::Subtract(factors) => (Operation::Subtract, factors.map(blend_factor)),
        BlendEquation::ReverseSubtract(factors) => {
            (Operation::ReverseSubtract, factors.map(blend_factor))
        }
        BlendEquation::Min => (Operation::Min, ones),
        BlendEquation::Max => (Operation::Max, ones),
    };
    wgpu::BlendComponent { src_factor, dst_factor, operation }
}

fn blend_factor(BlendFactor { operand, alpha, inverted }: BlendFactor) -> wgpu::BlendFactor {
    use wgpu::BlendFactor::*;

    let [plain, one_minus] = match (operand, alpha) {
        (BlendOperand::Zero, _) => [Zero, One],
        (BlendOperand::Source, false) => [Src, OneMinusSrc],
        (BlendOperand::Source, true) => [SrcAlpha, OneMinusSrcAlpha],
        (BlendOperand::SecondSource, false) => [Src1, OneMinusSrc1],
        (BlendOperand::SecondSource, true) => [Src1Alpha, OneMinusSrc1Alpha],
        (BlendOperand::Destination, false) => [Dst, OneMinusDst],
        (BlendOperand::Destination, true) => [DstAlpha, OneMinusDstAlpha],
        (BlendOperand::Constant, _) => [Constant, OneMinusConstant],
        (BlendOperand::Saturated, _) => [SrcAlphaSaturated; 2],
    };
    if inverted { one_minus } else { plain }
}
