//! The numbers about a draw that emulations in its shaders need.

use tombac_msl::runtime::{DrawParameter, Parameter};

use super::state::Values;
use super::steps::DrawCall;
use crate::pipeline::render::depth_bias::BiasTerms;
use crate::record::render::framebuffer::Framebuffer;

pub(super) struct Parameters<'a> {
    call: &'a DrawCall<'a>,
    sample: Option<u8>,
    values: &'a Values,
    framebuffer: &'a Framebuffer,
}

impl<'a> Parameters<'a> {
    #[inline]
    pub fn new(
        call: &'a DrawCall,
        sample: Option<u8>,
        values: &'a Values,
        framebuffer: &'a Framebuffer,
    ) -> Self {
        Self { call, sample, values, framebuffer }
    }

    pub fn get(&self, parameter: Parameter) -> u32 {
        let Parameter::Draw(parameter) = parameter else { return 0 };
        let DrawCall { range, setup, stencil_reference, .. } = self.call;
        let Values { viewport, scissor, blend_color } = self.values;
        let [scale, offset] = viewport.remap.unwrap_or([[1.0; 3], [0.0; 3]]);
        let number = match parameter {
            DrawParameter::BaseVertex if setup.kind.indices.is_some() => {
                return range.base_vertex as u32;
            }
            DrawParameter::BaseVertex => return range.first,
            DrawParameter::BaseInstance => return range.base_instance,
            DrawParameter::VertexCount => return range.count,
            DrawParameter::InstanceCount => return range.instances,
            DrawParameter::Restarts => return setup.kind.primitive.is_strip().into(),
            DrawParameter::SampleCount => unreachable!("the sample count is part of every shader"),
            DrawParameter::BatchStart
            | DrawParameter::BatchLength
            | DrawParameter::FirstIndex
            | DrawParameter::FirstRecord => {
                unreachable!("only a pre-pass has batches, and it supplies them")
            }
            DrawParameter::Layer => return self.framebuffer.layer,
            DrawParameter::LayerCount => return self.framebuffer.layer_count,
            DrawParameter::KeptStencil => return stencil_reference.map_or(u32::MAX, u32::from),
            DrawParameter::Sample => return self.sample.unwrap_or(0).into(),
            DrawParameter::Scissor(edge) => {
                let [x, y, width, height] = *scissor;
                [x, y, x + width, y + height][usize::from(edge)] as f32
            }
            DrawParameter::ClipScale(axis) => scale[usize::from(axis)],
            DrawParameter::ClipOffset(axis) => offset[usize::from(axis)],
            DrawParameter::InverseViewport(axis) => viewport.size[usize::from(axis)].recip(),
            DrawParameter::DepthRange(end) => viewport.depths[usize::from(end)],
            DrawParameter::BlendColor(lane) => blend_color[usize::from(lane)],
            DrawParameter::DepthShift => viewport.depth_to_z(setup.plan.bias.vertex_shift),
            DrawParameter::DepthSqueeze => viewport.squeeze(),
            DrawParameter::DepthBias(lane) => {
                let BiasTerms { constant, slope_scale, least, most } = setup.plan.bias.fragment;
                [constant, slope_scale, least, most][usize::from(lane)]
            }
        };
        number.to_bits()
    }
}
