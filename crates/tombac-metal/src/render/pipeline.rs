//! Render pipeline states, and their descriptors.

use parking_lot::Mutex;
use tombac::MAX_COLOR_ATTACHMENTS;

use crate::descriptor_array::descriptor_arrays;
use crate::device::{OnDevice, on_device};
use crate::failure::Outcome;
use crate::forward::{Lift, Lower, Wraps, labelled, properties};
use crate::object::{Held, lend, objects, replace};
use crate::{
    DeviceRef, Function, FunctionRef, MTLBlendFactor, MTLBlendOperation, MTLColorWriteMask,
    MTLPipelineOption, MTLPixelFormat, MTLPrimitiveTopologyClass, NSUInteger,
    PipelineBufferDescriptorArray, PipelineBufferDescriptorArrayRef, RenderPipelineReflection,
    VertexDescriptor, VertexDescriptorRef,
};

type ColorFields = tombac::RenderPipelineColorAttachmentDescriptor;

objects! {
    /// Describes a [`RenderPipelineState`].
    RenderPipelineDescriptor, RenderPipelineDescriptorRef, MTLRenderPipelineDescriptor:
        PipelineParts;
    /// Functions and formats that are ready to draw with.
    ///
    /// ```
    /// # use tombac_metal::*;
    /// let device = Device::system_default().unwrap();
    /// let source = "
    ///     vertex float4 cover(uint id [[vertex_id]]) {
    ///         return float4(id == 1 ? 3 : -1, id == 2 ? 3 : -1, 0, 1);
    ///     }
    ///     fragment float4 red() { return float4(1, 0, 0, 1); }";
    /// let library = device.new_library_with_source(source, &CompileOptions::new())?;
    /// let target = device.new_texture(&TextureDescriptor::new());
    /// let descriptor = RenderPipelineDescriptor::new();
    /// descriptor.set_vertex_function(Some(&*library.get_function("cover", None)?));
    /// descriptor.set_fragment_function(Some(&*library.get_function("red", None)?));
    /// let color = descriptor.color_attachments().object_at(0).unwrap();
    /// color.set_pixel_format(target.pixel_format());
    /// let pipeline = device.new_render_pipeline_state(&descriptor)?;
    ///
    /// let (queue, pass) = (device.new_command_queue(), RenderPassDescriptor::new());
    /// pass.color_attachments().object_at(0).unwrap().set_texture(Some(&target));
    /// let commands = queue.new_command_buffer();
    /// let encoder = commands.new_render_command_encoder(pass);
    /// encoder.set_render_pipeline_state(&pipeline);
    /// encoder.draw_primitives(MTLPrimitiveType::Triangle, 0, 3);
    /// encoder.end_encoding();
    /// commands.commit();
    /// commands.wait_until_completed();
    ///
    /// let mut pixel = [0_u8; 4];
    /// target.get_bytes(pixel.as_mut_ptr().cast(), 4, MTLRegion::new_2d(0, 0, 1, 1), 0);
    /// assert_eq!(pixel, [255, 0, 0, 255]);
    /// # Ok::<(), String>(())
    /// ```
    RenderPipelineState, RenderPipelineStateRef, MTLRenderPipelineState:
        OnDevice<tombac::RenderPipelineState>;
    /// The format and the blending of one colour attachment.
    RenderPipelineColorAttachmentDescriptor,
    RenderPipelineColorAttachmentDescriptorRef,
    MTLRenderPipelineColorAttachmentDescriptor: Mutex<ColorFields>;
}

descriptor_arrays! {
    RenderPipelineColorAttachmentDescriptorArray,
    RenderPipelineColorAttachmentDescriptorArrayRef,
    MTLRenderPipelineColorAttachmentDescriptorArray:
        [RenderPipelineColorAttachmentDescriptor(ColorFields); MAX_COLOR_ATTACHMENTS];
}

on_device! { RenderPipelineStateRef: tombac::RenderPipelineState; }

impl DeviceRef {
    /// The pipeline state that `descriptor` describes.
    pub fn new_render_pipeline_state(
        &self,
        descriptor: &RenderPipelineDescriptorRef,
    ) -> Result<RenderPipelineState, String> {
        if descriptor.max_vertex_amplification_count() > 1 {
            return Err("vertex amplification is not supported; draw once for each view".to_owned());
        }
        let raw = self.raw().new_render_pipeline_state(&descriptor.to_tombac()).or_text()?;
        Ok(RenderPipelineState::wrap(self.made(raw)))
    }

    /// A pipeline state, and the arguments of its functions.
    pub fn new_render_pipeline_state_with_reflection(
        &self,
        descriptor: &RenderPipelineDescriptorRef,
        _reflection_options: MTLPipelineOption,
    ) -> Result<(RenderPipelineState, RenderPipelineReflection), String> {
        let state = self.new_render_pipeline_state(descriptor)?;
        let reflection = Lift::lift(state.raw().reflection());
        Ok((state, reflection))
    }
}

impl RenderPipelineStateRef {
    /// The name that its descriptor gave it.
    pub fn label(&self) -> &str {
        self.0.label_or(|| self.raw().label())
    }
}

#[derive(Debug)]
pub(crate) struct PipelineParts {
    fields: Mutex<PipelineFields>,
    colors: RenderPipelineColorAttachmentDescriptorArray,
    vertices: VertexDescriptor,
    vertex_buffers: PipelineBufferDescriptorArray,
    fragment_buffers: PipelineBufferDescriptorArray,
}

#[derive(Debug)]
struct PipelineFields {
    raw: tombac::RenderPipelineDescriptor,
    vertex: Held<Function>,
    fragment: Held<Function>,
    topology: MTLPrimitiveTopologyClass,
    amplification: usize,
    indirect: bool,
}

impl Default for PipelineFields {
    fn default() -> Self {
        let (raw, vertex, fragment) = Default::default();
        let topology = MTLPrimitiveTopologyClass::Unspecified;
        Self { raw, vertex, fragment, topology, amplification: 1, indirect: false }
    }
}

impl RenderPipelineDescriptor {
    /// No functions and no attachments yet.
    pub fn new() -> Self {
        Self::wrap(PipelineParts {
            fields: Mutex::default(),
            colors: RenderPipelineColorAttachmentDescriptorArray::new(),
            vertices: VertexDescriptor::empty(),
            vertex_buffers: PipelineBufferDescriptorArray::new(),
            fragment_buffers: PipelineBufferDescriptorArray::new(),
        })
    }
}

impl RenderPipelineDescriptorRef {
    fn fields(&self) -> &Mutex<PipelineFields> {
        &self.state().fields
    }

    fn to_tombac(&self) -> tombac::RenderPipelineDescriptor {
        let fields = self.fields().lock();
        let mut raw = fields.raw.clone();
        raw.label = self.0.owned_label();
        raw.vertex_function = fields.vertex.get().lower().cloned();
        raw.fragment_function = fields.fragment.get().lower().cloned();
        raw.vertex_descriptor = self.state().vertices.to_tombac();
        raw.color_attachments = self.color_attachments().state().read();
        raw
    }

    labelled!();

    properties! { fields:
        /// The samples of each pixel.
        raster_sample_count, set_raster_sample_count: NSUInteger = raw.raster_sample_count;
        /// The older name of [`Self::raster_sample_count`].
        sample_count, set_sample_count: NSUInteger = raw.raster_sample_count;
        /// Whether alpha decides how many samples are covered.
        is_alpha_to_coverage_enabled, set_alpha_to_coverage_enabled: bool
            = raw.alpha_to_coverage_enabled;
        /// Whether alpha is then replaced by 1.
        is_alpha_to_one_enabled, set_alpha_to_one_enabled: bool = raw.alpha_to_one_enabled;
        /// Whether primitives make fragments.
        is_rasterization_enabled, set_rasterization_enabled: bool = raw.rasterization_enabled;
        /// The format of the depth attachment.
        depth_attachment_pixel_format, set_depth_attachment_pixel_format: MTLPixelFormat
            = raw.depth_attachment_pixel_format;
        /// The format of the stencil attachment.
        stencil_attachment_pixel_format, set_stencil_attachment_pixel_format: MTLPixelFormat
            = raw.stencil_attachment_pixel_format;
        /// The kind of primitive that it will draw. It has no effect.
        input_primitive_topology, set_input_primitive_topology: MTLPrimitiveTopologyClass
            = topology;
        /// The most views of one draw. More than 1 is refused.
        max_vertex_amplification_count, set_max_vertex_amplification_count: NSUInteger
            = amplification;
        /// It has no effect, as there are no indirect command buffers.
        support_indirect_command_buffers, set_support_indirect_command_buffers: bool = indirect;
    }

    /// The vertex function.
    pub fn vertex_function(&self) -> Option<&FunctionRef> {
        lend(self.fields(), |fields| &mut fields.vertex)
    }

    /// Sets [`Self::vertex_function`].
    pub fn set_vertex_function(&self, function: Option<&FunctionRef>) {
        self.fields().lock().vertex.set(function.map(ToOwned::to_owned));
    }

    /// The fragment function.
    pub fn fragment_function(&self) -> Option<&FunctionRef> {
        lend(self.fields(), |fields| &mut fields.fragment)
    }

    /// Sets [`Self::fragment_function`].
    pub fn set_fragment_function(&self, function: Option<&FunctionRef>) {
        self.fields().lock().fragment.set(function.map(ToOwned::to_owned));
    }

    /// Where the vertex function's `[[stage_in]]` argument comes from.
    pub fn vertex_descriptor(&self) -> Option<&VertexDescriptorRef> {
        Some(&self.state().vertices)
    }

    /// Copies `descriptor` to [`Self::vertex_descriptor`].
    pub fn set_vertex_descriptor(&self, descriptor: Option<&VertexDescriptorRef>) {
        self.state().vertices.assign(descriptor);
    }

    /// The colour attachments, by `[[color(index)]]`.
    pub fn color_attachments(&self) -> &RenderPipelineColorAttachmentDescriptorArrayRef {
        &self.state().colors
    }

    /// Hints about the vertex function's buffer arguments.
    pub fn vertex_buffers(&self) -> Option<&PipelineBufferDescriptorArrayRef> {
        Some(&self.state().vertex_buffers)
    }

    /// Hints about the fragment function's buffer arguments.
    pub fn fragment_buffers(&self) -> Option<&PipelineBufferDescriptorArrayRef> {
        Some(&self.state().fragment_buffers)
    }

    /// Goes back to the defaults.
    pub fn reset(&self) {
        let parts = self.state();
        self.0.set_label(None);
        replace(&parts.fields, PipelineFields::default());
        parts.colors.state().assign(None);
        parts.vertices.reset();
        parts.vertex_buffers.state().assign(None);
        parts.fragment_buffers.state().assign(None);
    }
}

impl RenderPipelineColorAttachmentDescriptorRef {
    properties! { state:
        /// The attachment's format.
        pixel_format, set_pixel_format: MTLPixelFormat = pixel_format;
        /// Whether a fragment is blended with what is there.
        is_blending_enabled, set_blending_enabled: bool = blending_enabled;
        /// The weight of the fragment's colour.
        source_rgb_blend_factor, set_source_rgb_blend_factor: MTLBlendFactor
            = source_rgb_blend_factor;
        /// The weight of the stored colour.
        destination_rgb_blend_factor, set_destination_rgb_blend_factor: MTLBlendFactor
            = destination_rgb_blend_factor;
        /// How the two colours are combined.
        rgb_blend_operation, set_rgb_blend_operation: MTLBlendOperation = rgb_blend_operation;
        /// The weight of the fragment's alpha.
        source_alpha_blend_factor, set_source_alpha_blend_factor: MTLBlendFactor
            = source_alpha_blend_factor;
        /// The weight of the stored alpha.
        destination_alpha_blend_factor, set_destination_alpha_blend_factor: MTLBlendFactor
            = destination_alpha_blend_factor;
        /// How the two alphas are combined.
        alpha_blend_operation, set_alpha_blend_operation: MTLBlendOperation = alpha_blend_operation;
        /// The components that are written.
        write_mask, set_write_mask: MTLColorWriteMask = write_mask;
    }
}
