//! Random frames.

use fastrand::Rng;
use tombac::*;

use super::{Resources, devices, number, offset, pick};
use crate::fixture::{scaled, try_run_on};

const SIDE: usize = 16;
const COLOR: PixelFormat = PixelFormat::RGBA16Float;
const DEPTH_STENCIL: PixelFormat = PixelFormat::Depth24Unorm_Stencil8;
const VERTICES: usize = 32;
/// The visibility results of a frame.
const RESULTS: usize = 64;

/// Every draw adds to the picture, so that none hides an earlier one.
const SOURCE: &str = "
    #include <metal_stdlib>
    using namespace metal;
    struct In { float4 position [[attribute(0)]]; };
    struct Out { float4 position [[position]]; float4 shade [[flat]]; float size [[point_size]]; };
    vertex Out attributes(In in [[stage_in]], constant float4& shade [[buffer(1)]]) {
        return {in.position, shade, 3};
    }
    vertex Out pulled(const device packed_float4* positions [[buffer(2)]], uint id [[vertex_id]],
                      constant float4& shade [[buffer(1)]], uint base [[base_instance]]) {
        return {float4(positions[id]), shade + base, 2};
    }

    #define IN Out in [[stage_in]]
    fragment float4 plain(IN) { return in.shade; }
    fragment float4 tinted(IN, constant float4& tint [[buffer(0)]], bool is_front [[front_facing]]) {
        return in.shade + tint + is_front;
    }
    fragment float4 sampled(IN, texture2d<float> map, sampler s) {
        return in.shade + (is_null_texture(map) ? 2 : map.sample(s, float2(1.25, 0.5)));
    }
    fragment float4 fetching(IN, float4 below [[color(0)]]) { return in.shade + fract(below.yzwx); }
    fragment float4 adding(IN, float4 below [[color(0)]]) { return in.shade + below; }
    fragment float4 writing(IN, device atomic_uint* count [[buffer(1)]]) {
        atomic_fetch_add_explicit(count, 1, memory_order_relaxed);
        return in.shade;
    }
    struct Bundle { constant float4* tint; texture2d<float> map; };
    fragment float4 bundled(IN, constant Bundle& bundle [[buffer(2)]]) {
        return *bundle.tint + bundle.map.read(uint2(1, 0));
    }";

const FUNCTIONS: [[&str; 2]; 8] = [
    ["attributes", "tinted"],
    ["attributes", "plain"],
    ["attributes", "sampled"],
    ["pulled", "sampled"],
    ["pulled", "fetching"],
    ["attributes", "bundled"],
    ["attributes", "writing"],
    ["attributes", "adding"],
];

/// The state that chooses a draw's plan and variant. Each new one may take a compilation, so a
/// frame has only a few.
#[derive(Clone, Copy, Default)]
struct Mode {
    pipeline: usize,
    primitive: PrimitiveType,
    tests: usize,
    cull_mode: CullMode,
    winding: Winding,
    fill_mode: TriangleFillMode,
    clip_mode: DepthClipMode,
    bias: f32,
    is_mirrored: bool,
    visibility: VisibilityResultMode,
}

impl Mode {
    /// A mode, and for each thing in it one that differs only in that.
    fn family(seed: u64, random: &mut Rng) -> Vec<Self> {
        use PrimitiveType::{Line, LineStrip, Point, TriangleStrip};
        use VisibilityResultMode::{Boolean, Counting, Disabled};

        let it = Self {
            pipeline: seed as usize % FUNCTIONS.len(),
            tests: (seed as usize + 1) % 4,
            visibility: if seed.is_multiple_of(2) { Boolean } else { Disabled },
            ..Self::default()
        };
        vec![
            it,
            Self { pipeline: (it.pipeline + 3) % FUNCTIONS.len(), ..it },
            Self { pipeline: (it.pipeline + 5) % FUNCTIONS.len(), ..it },
            Self { primitive: [Line, Point, TriangleStrip, LineStrip][seed as usize % 4], ..it },
            Self { tests: (it.tests + random.usize(1..4)) % 4, ..it },
            Self { cull_mode: *pick(random, &[CullMode::Front, CullMode::Back]), ..it },
            Self { winding: Winding::CounterClockwise, ..it },
            Self { fill_mode: TriangleFillMode::Lines, ..it },
            Self { clip_mode: DepthClipMode::Clamp, ..it },
            Self { bias: 4e6, ..it },
            Self { is_mirrored: true, ..it },
            Self { visibility: if it.visibility == Boolean { Counting } else { Boolean }, ..it },
        ]
    }
}

struct Scene {
    device: Device,
    resources: Resources,
    pipelines: [RenderPipelineState; FUNCTIONS.len()],
    tests: [DepthStencilState; 4],
    /// The second has its vertices from byte 2 on.
    positions: [Buffer; 2],
    indices: [Buffer; 2],
    arguments: Buffer,
    bundles: [Buffer; 2],
}

impl Scene {
    fn new(device: Device) -> Self {
        let library = device.new_library_with_source(SOURCE, &Default::default()).unwrap();
        let function = |name| library.new_function(name).unwrap();
        let pipelines = FUNCTIONS.map(|[vertex, fragment]| {
            let mut it =
                RenderPipelineDescriptor::new(&function(vertex), &function(fragment), COLOR);
            it.depth_attachment_pixel_format = DEPTH_STENCIL;
            it.stencil_attachment_pixel_format = DEPTH_STENCIL;
            let weight =
                if fragment == "tinted" { BlendFactor::BlendColor } else { BlendFactor::One };
            if fragment != "adding" {
                it.color_attachments[0].enable_blending(weight, BlendFactor::One);
            }
            let vertices = it.vertex_descriptor.insert(VertexDescriptor::default());
            vertices.attributes[0] = VertexAttributeDescriptor::new(VertexFormat::Float4, 0, 0);
            vertices.layouts[0].stride = 16;
            device.new_render_pipeline_state(&it).unwrap()
        });

        // No test; depth; depth and a stencil; a stencil whose faces need masks of their own.
        let tests = [0, 1, 2, 3].map(|n| {
            let has_depth = n == 1 || n == 2;
            let compare =
                if has_depth { CompareFunction::LessEqual } else { CompareFunction::Always };
            let mut it = DepthStencilDescriptor::new(compare, n == 3);
            if n >= 2 {
                it.front_face_stencil.stencil_compare_function = CompareFunction::NotEqual;
                it.front_face_stencil.depth_stencil_pass_operation = StencilOperation::Replace;
                it.back_face_stencil = it.front_face_stencil;
                it.back_face_stencil.read_mask = if n == 3 { 1 } else { u32::MAX };
            }
            device.new_depth_stencil_state(&it)
        });

        let random = &mut Rng::with_seed(2);
        let shared =
            |bytes: &[u8]| device.new_buffer_with_data(bytes, StorageMode::Shared).unwrap();
        let positions = [0, 2].map(|padding| {
            let mut between = |low: f32, high: f32| low + (high - low) * random.f32();
            let position = |_| [between(-1.2, 1.2), between(-1.2, 1.2), between(-0.2, 1.0), 1.0];
            let positions = Vec::from_iter((0..VERTICES).map(position));
            shared(&[&[0; 2][..padding], bytemuck::cast_slice(&positions)].concat())
        });
        let indices = [(); 2].map(|()| {
            shared(bytemuck::cast_slice(&Vec::from_iter((0..16).map(|_| random.u16(..12)))))
        });
        let arguments = shared(bytemuck::cast_slice(&[6_u32, 1, 3, 0, 0]));
        let resources = Resources::new(&device);
        let bundles = [0, 1].map(|n| {
            let mut encoder = function("bundled").new_argument_encoder(2).unwrap();
            let bundle = device.new_buffer(encoder.encoded_length(), StorageMode::Shared).unwrap();
            encoder.set_argument_buffer(&bundle, 0).unwrap();
            encoder.set_buffer(0, &resources.buffers[n], 0).unwrap();
            encoder.set_texture(1, &resources.textures[n]).unwrap();
            bundle
        });
        Self { device, resources, pipelines, tests, positions, indices, arguments, bundles }
    }

    /// The picture, the visibility results and the count of fragments of the frame that `seed`
    /// stands for, or its error.
    fn frame(
        &self,
        seed: u64,
        mistake: Option<u8>,
    ) -> std::result::Result<(Vec<u16>, Vec<u64>), String> {
        let random = &mut Rng::with_seed(seed);
        // The first mode comes between any two others, so that each change is of one thing.
        let family = Mode::family(seed, random);
        let modes = &mut family[1..].iter().flat_map(|it| [&family[0], it]).cycle().copied();

        let target = |format| {
            let mut descriptor = TextureDescriptor::texture_2d(format, SIDE, SIDE, false);
            descriptor.usage = TextureUsage::RENDER_TARGET | TextureUsage::SHADER_READ;
            self.device.new_texture(&descriptor).unwrap()
        };
        let (color, depth_stencil) = (target(COLOR), target(DEPTH_STENCIL));
        let counts = self.device.new_buffer(8 * (RESULTS + 1), StorageMode::Shared).unwrap();
        let mut pass = RenderPassDescriptor::clear(&color, [0.0; 4].into());
        pass.depth_attachment = RenderPassDepthAttachmentDescriptor::clear(&depth_stencil, 0.8);
        pass.stencil_attachment = RenderPassStencilAttachmentDescriptor::clear(&depth_stencil, 0);
        pass.visibility_result_buffer = Some(counts.clone());

        let outcome = try_run_on(&self.device, |commands| {
            // The second encoder goes on in the wgpu pass of the first, but with the default state.
            let mut parallel = commands.new_parallel_render_command_encoder(&pass);
            for _ in 0..2 {
                let encoder = parallel.new_render_command_encoder();
                let mut calls = Calls { scene: self, encoder, random, modes, mode: None };
                calls.encoder.set_fragment_buffer(1, &counts, 8 * RESULTS);
                (0..Calls::NEEDED).for_each(|kind| calls.set(kind));
                match mistake {
                    None => calls.draw_many(),
                    Some(mistake) => calls.draw_wrongly(mistake),
                }
            }
        });
        outcome.map_err(|error| error.to_string())?;
        Ok((color.to_vec(0, 0).unwrap(), counts.to_vec().unwrap()))
    }
}

/// Random calls on one encoder.
struct Calls<'a> {
    scene: &'a Scene,
    encoder: RenderCommandEncoder,
    random: &'a mut Rng,
    modes: &'a mut dyn Iterator<Item = Mode>,
    mode: Option<Mode>,
}

impl Calls<'_> {
    /// The kinds of call that [`Self::set`] knows. The first [`Self::NEEDED`] have no default.
    const KINDS: u8 = 17;
    const NEEDED: u8 = 9;

    fn draw_many(&mut self) {
        let mut draw = 0;
        for _ in 0..self.random.usize(100..200) {
            for _ in 0..self.random.u8(..3) {
                let kind = self.random.u8(..Self::KINDS + 4).saturating_sub(4);
                self.set(kind);
            }
            // Another kind of draw makes replay look at all the state, which would hide a miss.
            if self.random.u8(..4) == 0 {
                draw = self.random.u8(..12);
            }
            self.draw(draw);
        }
    }

    fn set(&mut self, kind: u8) {
        let Self { scene, encoder, random, .. } = self;
        let Resources { buffers, textures, samplers } = &scene.resources;
        let bytes = [(); 4].map(|()| number(random));
        match kind {
            0 => self.change_mode(),
            1 if random.bool() => encoder.set_vertex_bytes(1, &bytes),
            1 => encoder.set_vertex_buffer(1, pick(random, buffers), offset(random)),
            2 if random.u8(..8) == 0 => encoder.set_vertex_buffer(0, &scene.positions[1], 2),
            2 => encoder.set_vertex_buffer(0, &scene.positions[0], 16 * random.usize(..4)),
            3 => encoder.set_vertex_buffer(2, &scene.positions[0], 0),
            4 if random.bool() => encoder.set_fragment_bytes(0, &bytes),
            4 => encoder.set_fragment_buffer(0, pick(random, buffers), offset(random)),
            5 => encoder.set_fragment_buffer(2, pick(random, &scene.bundles), 0),
            6 => encoder.set_fragment_texture(0, textures.get(random.usize(..=textures.len()))),
            7 => encoder.set_fragment_sampler_state(0, pick(random, samplers)),
            8 => encoder.set_blend_color(bytes[0], bytes[1], bytes[2], bytes[3]),
            9 | 10 => encoder.set_vertex_buffer_offset(2, 16 * random.usize(..4)),
            11 | 12 => {
                let [x, y, right, bottom] = [(); 4].map(|()| random.usize(..=SIDE / 4));
                let [width, height] = [SIDE - x - right, SIDE - y - bottom];
                encoder.set_scissor_rect(ScissorRect { x, y, width, height });
            }
            13 => self.set_viewport(),
            14 => encoder.set_stencil_reference_value(random.u32(..4)),
            15 if random.u8(..4) == 0 => encoder.memory_barrier(BarrierScope::RENDER_TARGETS),
            15 => encoder.insert_debug_signpost("here"),
            _ => {
                let (mode, offset) = (self.mode.unwrap().visibility, 8 * random.usize(..RESULTS));
                encoder.set_visibility_result_mode(mode, offset);
            }
        }
    }

    /// Goes to another mode, with only the calls that this takes.
    fn change_mode(&mut self) {
        let new = self.modes.next().unwrap();
        let encoder = &mut self.encoder;
        let old = self.mode.replace(new);
        macro_rules! if_changed {
            ($($field:ident => $call:expr,)*) => {$(
                if old.is_none_or(|old| old.$field != new.$field) {
                    $call;
                }
            )*};
        }
        if_changed! {
            pipeline => encoder.set_render_pipeline_state(&self.scene.pipelines[new.pipeline]),
            tests => encoder.set_depth_stencil_state(&self.scene.tests[new.tests]),
            cull_mode => encoder.set_cull_mode(new.cull_mode),
            winding => encoder.set_front_facing_winding(new.winding),
            fill_mode => encoder.set_triangle_fill_mode(new.fill_mode),
            clip_mode => encoder.set_depth_clip_mode(new.clip_mode),
            bias => encoder.set_depth_bias(new.bias, 0.0, 0.0),
            visibility => encoder.set_visibility_result_mode(new.visibility, 0),
            is_mirrored => self.set_viewport(),
        }
    }

    fn set_viewport(&mut self) {
        let (x, side) = (
            f64::from(self.random.u8(..4)),
            *pick(self.random, &[16.0, 16.0, 12.0, 12.0, 9.0, 0.0]),
        );
        let (y, height) = if self.mode.unwrap().is_mirrored { (side, -side) } else { (0.0, side) };
        let zfar = *pick(self.random, &[1.0, 0.5]);
        self.encoder.set_viewport(Viewport { zfar, ..Viewport::new(x, y, side, height) });
    }

    fn draw(&mut self, kind: u8) {
        let Self { scene, encoder, random, .. } = self;
        let primitive = self.mode.unwrap().primitive;
        let indices = Indices::u16(pick(random, &scene.indices)).at(2 * random.usize(..2));
        let (first, count) = (random.usize(..8), *pick(random, &[6, 9]));
        let (instances, base) = (random.usize(1..3), random.usize(..2));
        match kind {
            0 => encoder.draw_primitives_indirect(primitive, &scene.arguments, 0),
            1 => encoder.draw_indexed_primitives_indirect(primitive, indices, &scene.arguments, 0),
            2..5 => encoder.draw_indexed_primitives_instanced_base_instance(
                primitive, count, indices, instances, 1, base,
            ),
            5..7 => encoder
                .draw_primitives_instanced_base_instance(primitive, first, count, instances, base),
            _ => encoder.draw_primitives(primitive, 0, 3),
        }
    }

    /// Makes a mistake that must be found though the draw before was like this one.
    fn draw_wrongly(&mut self, mistake: u8) {
        let Self { scene, encoder, .. } = self;
        encoder.set_render_pipeline_state(&scene.pipelines[0]);
        encoder.set_vertex_buffer(1, &scene.resources.buffers[0], 0);
        (0..2).for_each(|_| encoder.draw_primitives(PrimitiveType::Triangle, 0, 3));
        let mut first = 0;
        match mistake {
            0 => encoder.set_vertex_buffer_offset(1, 4),
            1 => encoder.set_vertex_buffer_offset(0, 16 * (VERTICES - 2)),
            2 => encoder.set_fragment_bytes(0, &[0.0_f32]),
            3 => encoder.set_fragment_buffer(0, None, 0),
            _ => first = VERTICES,
        }
        encoder.draw_primitives(PrimitiveType::Triangle, first, 3);
    }
}

#[test]
fn frames_are_the_same_without_caches() {
    let [cached, uncached] = devices().map(Scene::new);
    for seed in 0..scaled(4, 48) {
        let outcome = cached.frame(seed, None).unwrap();
        assert!(outcome == uncached.frame(seed, None).unwrap(), "seed {seed}");
        assert!(outcome.0.iter().any(|&it| it != 0), "seed {seed}");
    }
    for mistake in 0..5 {
        let [ours, theirs] = [&cached, &uncached].map(|it| it.frame(0, Some(mistake)).unwrap_err());
        assert_eq!(ours, theirs);
    }
}
