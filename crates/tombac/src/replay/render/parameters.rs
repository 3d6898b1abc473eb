//! The numbers about a draw that emulations in its shaders need.

use tombac_msl::runtime::{DrawParameter, Parameter};

use super::Settings;
use super::draw::Job;
use crate::pipeline::render::depth_bias::Terms;
use crate::pipeline::render::route::Repetition;
use crate::record::render::framebuffer::Framebuffer;

pub(super) struct Parameters<'a> {
    job: &'a Job<'a, 'a>,
    settings: &'a Settings,
    framebuffer: &'a Framebuffer,
}

impl<'a> Parameters<'a> {
    pub fn new(job: &'a Job, settings: &'a Settings, framebuffer: &'a Framebuffer) -> Self {
        Self { job, settings, framebuffer }
    }

    pub fn get(&self, parameter: Parameter) -> u32 {
        let Parameter::Draw(parameter) = parameter else { return 0 };
        let Job { range, setup, sample, .. } = self.job;
        let Settings { window, scissor, stencil_references, blend_color, .. } = self.settings;
        let [scale, offset] = window.remap.unwrap_or([[1.0; 3], [0.0; 3]]);
        let number = match parameter {
            DrawParameter::BaseVertex if setup.is_indexed => return range.base_vertex as u32,
            DrawParameter::BaseVertex => return range.first,
            DrawParameter::BaseInstance => return range.base_instance,
            DrawParameter::VertexCount => return range.count,
            DrawParameter::InstanceCount => return range.instances,
            DrawParameter::Restarts => return setup.primitive.is_strip().into(),
            DrawParameter::SampleCount => unreachable!("the sample count is part of every shader"),
            DrawParameter::BatchStart | DrawParameter::BatchLength => {
                unreachable!("only a capture has batches, and it supplies them")
            }
            DrawParameter::Layer => return self.framebuffer.layer,
            DrawParameter::LayerCount => return self.framebuffer.layer_count,
            DrawParameter::KeptStencil => {
                let is_sorted = setup.route.repetition == Some(Repetition::EachReference);
                return if is_sorted { stencil_references[0].into() } else { u32::MAX };
            }
            DrawParameter::Sample => return sample.unwrap_or(0).into(),
            DrawParameter::Scissor(edge) => {
                let [x, y, width, height] = *scissor;
                [x, y, x + width, y + height][usize::from(edge)] as f32
            }
            DrawParameter::ClipScale(axis) => scale[usize::from(axis)],
            DrawParameter::ClipOffset(axis) => offset[usize::from(axis)],
            DrawParameter::InverseViewport(axis) => window.size[usize::from(axis)].recip(),
            DrawParameter::DepthRange(end) => window.depths[usize::from(end)],
            DrawParameter::BlendColor(lane) => blend_color[usize::from(lane)],
            DrawParameter::DepthShift => window.depth_to_z(setup.route.bias.vertex_shift),
            DrawParameter::DepthSqueeze => window.squeeze(),
            DrawParameter::DepthBias(lane) => {
                let Terms { constant, slope_scale, least, most } = setup.route.bias.fragment;
                [constant, slope_scale, least, most][usize::from(lane)]
            }
        };
        number.to_bits()
    }
}
