//! Encodes a job's passes.

use tombac::{
    CommandBuffer, ComputePipelineState, Indices, LoadAction, RenderCommandEncoder,
    RenderPassAttachmentDescriptor, RenderPassDescriptor, RenderPipelineState, SamplerDescriptor,
    SamplerState, StoreAction,
};

use super::pipelines::Prepared;
use super::resources::Objects;
use crate::job::fault::{Place, Result, Span};
use crate::job::model::{Attachment, ComputePass, Draw, Grid, RenderPass};

/// Encodes a pass in an encoder of its own.
pub(super) fn pass(
    commands: &CommandBuffer,
    label: &str,
    pass: &Prepared,
    objects: &Objects,
) -> Result<()> {
    match pass {
        Prepared::Compute(pass, pipeline) => compute(commands, label, pass, pipeline, objects),
        Prepared::Render(pass, pipelines) => {
            let mut encoder = commands.new_render_command_encoder(&attachments(pass, objects));
            encoder.set_label(label);
            for (described, pipeline) in pass.draws.iter().zip(pipelines) {
                draw(&mut encoder, described, pipeline, objects)?;
                unbind(&mut encoder, described);
            }
            Ok(())
        }
    }
}

fn compute(
    commands: &CommandBuffer,
    label: &str,
    pass: &ComputePass,
    pipeline: &ComputePipelineState,
    objects: &Objects,
) -> Result<()> {
    let mut encoder = commands.new_compute_command_encoder();
    encoder.set_label(label);
    encoder.set_compute_pipeline_state(pipeline);
    for (index, bound) in &pass.arguments.buffers {
        encoder.set_buffer(*index, &objects.buffers[bound.buffer], bound.offset);
    }
    for &(index, texture) in &pass.arguments.textures {
        encoder.set_texture(index, &objects.textures[texture]);
    }
    for (index, sampler) in samplers(encoder.device(), &pass.arguments.samplers, &pass.kernel.span)?
    {
        encoder.set_sampler_state(index, &sampler);
    }
    for &(index, length) in &pass.threadgroup_memory {
        encoder.set_threadgroup_memory_length(index, length);
    }
    match pass.grid {
        Grid::Threads(grid) => encoder.dispatch_threads(grid, pass.threads_per_threadgroup),
        Grid::Threadgroups(grid) => {
            encoder.dispatch_threadgroups(grid, pass.threads_per_threadgroup)
        }
    }
    Ok(())
}

fn attachments(pass: &RenderPass, objects: &Objects) -> RenderPassDescriptor {
    fn attach<T>(to: &mut RenderPassAttachmentDescriptor, from: &Attachment<T>, objects: &Objects) {
        to.texture = Some(objects.textures[from.texture].clone());
        to.load_action = if from.clear.is_some() { LoadAction::Clear } else { LoadAction::Load };
        to.store_action = StoreAction::Store;
    }

    let mut descriptor = RenderPassDescriptor::default();
    for (attachment, color) in descriptor.color_attachments.iter_mut().zip(&pass.colors) {
        attach(attachment, color, objects);
        attachment.clear_color = color.clear.unwrap_or(attachment.clear_color);
    }
    if let Some(depth) = &pass.depth {
        attach(&mut descriptor.depth_attachment, depth, objects);
        descriptor.depth_attachment.clear_depth = depth.clear.unwrap_or(1.0);
        if objects.textures[depth.texture].pixel_format().has_stencil() {
            attach(&mut descriptor.stencil_attachment, depth, objects);
        }
    } else if pass.colors.is_empty() {
        (descriptor.render_target_width, descriptor.render_target_height) = (1, 1);
        descriptor.default_raster_sample_count = 1;
    }
    descriptor
}

fn draw(
    encoder: &mut RenderCommandEncoder,
    draw: &Draw,
    pipeline: &RenderPipelineState,
    objects: &Objects,
) -> Result<()> {
    let device = encoder.device().clone();
    encoder.set_render_pipeline_state(pipeline);
    encoder.set_depth_stencil_state(&device.new_depth_stencil_state(&draw.depth));
    encoder.set_cull_mode(draw.cull_mode);
    encoder.set_front_facing_winding(draw.winding);

    let (vertex, fragment) = (&draw.vertex_arguments, &draw.fragment_arguments);
    for (index, bound) in &vertex.buffers {
        encoder.set_vertex_buffer(*index, &objects.buffers[bound.buffer], bound.offset);
    }
    for (index, bound) in &fragment.buffers {
        encoder.set_fragment_buffer(*index, &objects.buffers[bound.buffer], bound.offset);
    }
    for &(index, texture) in &vertex.textures {
        encoder.set_vertex_texture(index, &objects.textures[texture]);
    }
    for &(index, texture) in &fragment.textures {
        encoder.set_fragment_texture(index, &objects.textures[texture]);
    }
    for (index, sampler) in samplers(&device, &vertex.samplers, &draw.span)? {
        encoder.set_vertex_sampler_state(index, &sampler);
    }
    for (index, sampler) in samplers(&device, &fragment.samplers, &draw.span)? {
        encoder.set_fragment_sampler_state(index, &sampler);
    }

    match &draw.indices {
        None => encoder.draw_primitives_instanced(
            draw.primitive,
            draw.start,
            draw.count,
            draw.instances,
        ),
        Some((bound, index_type)) => {
            let mut indices = Indices::u16(&objects.buffers[bound.buffer]);
            indices.index_type = *index_type;
            // An indexed draw in Metal has no first index, only an offset in bytes.
            indices.offset =
                bound.offset.saturating_add(draw.start.saturating_mul(index_type.size()));
            encoder.draw_indexed_primitives_instanced(
                draw.primitive,
                draw.count,
                indices,
                draw.instances,
            );
        }
    }
    Ok(())
}

/// Each draw gives its whole state, so none may see the arguments of an earlier one.
fn unbind(encoder: &mut RenderCommandEncoder, draw: &Draw) {
    let (vertex, fragment) = (&draw.vertex_arguments, &draw.fragment_arguments);
    vertex.buffers.iter().for_each(|(index, _)| encoder.set_vertex_buffer(*index, None, 0));
    vertex.textures.iter().for_each(|(index, _)| encoder.set_vertex_texture(*index, None));
    vertex.samplers.iter().for_each(|(index, _)| encoder.set_vertex_sampler_state(*index, None));
    fragment.buffers.iter().for_each(|(index, _)| encoder.set_fragment_buffer(*index, None, 0));
    fragment.textures.iter().for_each(|(index, _)| encoder.set_fragment_texture(*index, None));
    fragment
        .samplers
        .iter()
        .for_each(|(index, _)| encoder.set_fragment_sampler_state(*index, None));
}

fn samplers(
    device: &tombac::Device,
    described: &[(usize, SamplerDescriptor)],
    span: &Span,
) -> Result<Vec<(usize, SamplerState)>> {
    described
        .iter()
        .map(|(index, it)| Ok((*index, device.new_sampler_state(it).at(span)?)))
        .collect()
}
