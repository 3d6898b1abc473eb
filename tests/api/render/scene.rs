//! Short ways to make pipelines and targets, to draw, and to look at the picture.

use tombac::*;

use crate::fixture::{device, run, run_failing};

/// Functions that every test's source can use.
const PRELUDE: &str = "
#include <metal_stdlib>
using namespace metal;

// A clockwise triangle over the whole target.
static float2 corner(uint id) { return float2(id % 3 == 1 ? 3 : -1, id % 3 == 2 ? -3 : 1); }
vertex float4 cover(uint id [[vertex_id]]) { return float4(corner(id), 0.5, 1); }
vertex float4 given(uint id [[vertex_id]], constant float4* positions [[buffer(0)]]) {
    return positions[id];
}
fragment float4 one() { return 1; }
fragment float4 fill(constant float4& color [[buffer(0)]]) { return color; }
";

/// A library of `source` and the prelude.
pub struct Shaders(Library);

impl Shaders {
    pub fn new(source: &str) -> Self {
        Self::on(&device(), source)
    }

    pub fn on(device: &Device, source: &str) -> Self {
        let source = format!("{PRELUDE}{source}");
        Self(device.new_library_with_source(&source, &CompileOptions::default()).unwrap())
    }

    pub fn function(&self, name: &str) -> Function {
        self.0.new_function(name).unwrap()
    }

    /// The two functions, the second of which may be "", drawing into one `R32Float` attachment.
    pub fn descriptor(&self, vertex: &str, fragment: &str) -> RenderPipelineDescriptor {
        let mut descriptor = RenderPipelineDescriptor::default();
        descriptor.vertex_function = Some(self.0.new_function(vertex).unwrap());
        descriptor.fragment_function =
            (!fragment.is_empty()).then(|| self.0.new_function(fragment).unwrap());
        descriptor.color_attachments[0].pixel_format = PixelFormat::R32Float;
        descriptor
    }

    #[track_caller]
    pub fn pipeline(&self, vertex: &str, fragment: &str) -> RenderPipelineState {
        self.pipeline_with(vertex, fragment, |_| {})
    }

    #[track_caller]
    pub fn pipeline_with(
        &self,
        vertex: &str,
        fragment: &str,
        change: impl FnOnce(&mut RenderPipelineDescriptor),
    ) -> RenderPipelineState {
        self.try_pipeline(vertex, fragment, change).unwrap()
    }

    pub fn try_pipeline(
        &self,
        vertex: &str,
        fragment: &str,
        change: impl FnOnce(&mut RenderPipelineDescriptor),
    ) -> Result<RenderPipelineState> {
        let mut descriptor = self.descriptor(vertex, fragment);
        change(&mut descriptor);
        self.0.device().new_render_pipeline_state(&descriptor)
    }
}

/// A change to a pipeline descriptor that sets the format of its first attachment.
pub fn into(format: PixelFormat) -> impl FnOnce(&mut RenderPipelineDescriptor) {
    move |descriptor| descriptor.color_attachments[0].pixel_format = format
}

pub fn target_descriptor(format: PixelFormat, width: usize, height: usize) -> TextureDescriptor {
    let mut descriptor = TextureDescriptor::texture_2d(format, width, height, false);
    descriptor.usage = TextureUsage::RENDER_TARGET | TextureUsage::SHADER_READ;
    descriptor
}

pub fn target(format: PixelFormat, width: usize, height: usize) -> Texture {
    device().new_texture(&target_descriptor(format, width, height)).unwrap()
}

/// A target with four samples a pixel.
pub fn multisample_target(format: PixelFormat, width: usize, height: usize) -> Texture {
    let mut descriptor = target_descriptor(format, width, height);
    descriptor.texture_type = TextureType::D2Multisample;
    descriptor.sample_count = 4;
    descriptor.storage_mode = StorageMode::Private;
    device().new_texture(&descriptor).unwrap()
}

/// A pass that clears `texture` to zero.
pub fn clearing(texture: &Texture) -> RenderPassDescriptor {
    RenderPassDescriptor::clear(texture, [0.0; 4].into())
}

/// A depth attachment that is cleared and stored.
pub fn stored_depth(texture: &Texture, clear: f64) -> RenderPassDepthAttachmentDescriptor {
    let mut attachment = RenderPassDepthAttachmentDescriptor::clear(texture, clear);
    attachment.store_action = StoreAction::Store;
    attachment
}

/// A stencil attachment that is cleared and stored.
pub fn stored_stencil(texture: &Texture, clear: u32) -> RenderPassStencilAttachmentDescriptor {
    let mut attachment = RenderPassStencilAttachmentDescriptor::clear(texture, clear);
    attachment.store_action = StoreAction::Store;
    attachment
}

pub fn depth_test(compare: CompareFunction, writes: bool) -> DepthStencilState {
    device().new_depth_stencil_state(&DepthStencilDescriptor::new(compare, writes))
}

#[track_caller]
pub fn render(pass: &RenderPassDescriptor, encode: impl FnOnce(&mut RenderCommandEncoder)) {
    run(|commands| encode(&mut commands.new_render_command_encoder(pass)));
}

#[track_caller]
pub fn render_failing(
    pass: &RenderPassDescriptor,
    encode: impl FnOnce(&mut RenderCommandEncoder),
) -> Error {
    run_failing(|commands| encode(&mut commands.new_render_command_encoder(pass)))
}

/// Draws with `pipeline` into a cleared texture, and gives its components.
#[track_caller]
pub fn paint_into<T: bytemuck::Pod>(
    format: PixelFormat,
    [width, height]: [usize; 2],
    pipeline: &RenderPipelineState,
    encode: impl FnOnce(&mut RenderCommandEncoder),
) -> Vec<T> {
    let texture = target(format, width, height);
    render(&clearing(&texture), |encoder| {
        encoder.set_render_pipeline_state(pipeline);
        encode(encoder);
    });
    read(&texture)
}

/// [`paint_into`] an `R32Float` texture.
#[track_caller]
pub fn paint(
    size: [usize; 2],
    pipeline: &RenderPipelineState,
    encode: impl FnOnce(&mut RenderCommandEncoder),
) -> Vec<f32> {
    paint_into(PixelFormat::R32Float, size, pipeline, encode)
}

/// [`paint`] as rows of digits, with a dot for 0, separated by spaces.
#[track_caller]
pub fn picture(
    size: [usize; 2],
    pipeline: &RenderPipelineState,
    encode: impl FnOnce(&mut RenderCommandEncoder),
) -> String {
    let digit = |&value: &f32| match value.round() as u32 {
        0 => '.',
        number => char::from_digit(number, 36).unwrap(),
    };
    let pixels = paint(size, pipeline, encode);
    let rows: Vec<String> =
        pixels.chunks(size[0]).map(|row| row.iter().map(digit).collect()).collect();
    rows.join(" ")
}

pub fn read<T: bytemuck::Pod>(texture: &Texture) -> Vec<T> {
    texture.to_vec(0, 0).unwrap()
}

pub fn read_halves(texture: &Texture) -> Vec<f32> {
    read::<half::f16>(texture).into_iter().map(f32::from).collect()
}

/// Draws three vertices: with `cover`, the whole target.
pub fn triangle(encoder: &mut RenderCommandEncoder) {
    encoder.draw_primitives(PrimitiveType::Triangle, 0, 3);
}

/// Draws positions with `given`.
pub fn draw(encoder: &mut RenderCommandEncoder, primitive: PrimitiveType, positions: &[[f32; 4]]) {
    encoder.set_vertex_bytes(0, positions);
    encoder.draw_primitives(primitive, 0, positions.len());
}

/// Two clockwise triangles over the columns from `left` to `right` of a target that is `width` wide.
pub fn columns(left: usize, right: usize, width: usize, z: f32) -> [[f32; 4]; 6] {
    let x = [left, right].map(|edge| 2.0 * edge as f32 / width as f32 - 1.0);
    [0, 1, 2, 1, 3, 2].map(|corner| [x[corner & 1], [1.0, -1.0][corner >> 1], z, 1.0])
}

/// The same triangles, facing the other way.
pub fn reversed<const N: usize>(mut positions: [[f32; 4]; N]) -> [[f32; 4]; N] {
    positions.reverse();
    positions
}

/// The position of a pixel's centre.
pub fn centre([x, y]: [usize; 2], [width, height]: [usize; 2]) -> [f32; 4] {
    let across = |at: usize, of: usize| (2 * at + 1) as f32 / of as f32 - 1.0;
    [across(x, width), -across(y, height), 0.5, 1.0]
}

#[track_caller]
pub fn assert_near(actual: &[f32], expected: &[f32], tolerance: f32) {
    let is_near = |(actual, expected): (&f32, &f32)| (actual - expected).abs() <= tolerance;
    assert!(
        actual.len() == expected.len() && actual.iter().zip(expected).all(is_near),
        "{actual:?} is not within {tolerance} of {expected:?}"
    );
}
