//! Deferred lighting: a depth-only pass for the moon's shadows, then one pass that fills a
//! G-buffer, marks the lamps' volumes in the stencil, and lights them through framebuffer fetch.

use std::f32::consts::TAU;

use bytemuck::{Pod, Zeroable};
use glam::camera::rh::{proj::directx::orthographic, view::look_at_mat4};
use glam::{Mat4, Vec2, Vec3, Vec4};
use tombac::{
    BlendFactor, ClearColor, ColorWriteMask, CompareFunction, CullMode, DepthStencilDescriptor,
    DepthStencilState, Library, PixelFormat, RenderCommandEncoder,
    RenderPassColorAttachmentDescriptor, RenderPassDepthAttachmentDescriptor, RenderPassDescriptor,
    RenderPassStencilAttachmentDescriptor, RenderPipelineDescriptor, RenderPipelineState,
    StencilOperation, StoreAction, Texture, TextureUsage,
};
use tombac_kit::types::{Float3, PackedFloat3};
use tombac_kit::{Mesh, Model, Result, check_layout, shader_struct};

use crate::camera::Orbit;
use crate::content::shapes::{self, cube, lathe, painted, placed, sphere};
use crate::scene::{Frame, Scene, draw_mesh, fill_screen};
use crate::stage::{Stage, shader, slot, vertex_descriptor};

const LAMPS: usize = 16;
const TO_MOON: Vec3 = Vec3::new(-0.6, 0.64, -0.48);
const SHADOW_SIDE: usize = 1024;
/// The attachments after the drawable: normals, distances from the eye and summed light.
const GBUFFER: [PixelFormat; 3] =
    [PixelFormat::RGBA16Float, PixelFormat::R32Float, PixelFormat::RGBA16Float];
const LIGHT: usize = 3;
const DEPTH_STENCIL: PixelFormat = PixelFormat::Depth32Float_Stencil8;
/// The light of the sky.
const NIGHT: [f64; 3] = [0.001, 0.002, 0.005];
/// The sizes of a lamp's spheres, as fractions of its reach. The first, whose faces are flat, must
/// enclose all that the lamp lights.
const VOLUME_SCALE: f32 = 1.06;
const BULB_SCALE: f32 = 0.025;

shader_struct! {
    #[derive(Clone, Copy, Pod, Zeroable)]
    struct Lamp {
        position: PackedFloat3,
        radius: f32,
        color: Float3,
    }

    #[derive(Clone, Copy, Pod, Zeroable)]
    struct Lights {
        moon_view_projection: Mat4,
        to_moon: Float3,
        lamps: [Lamp; LAMPS],
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Deferred,
    Forward,
    Normals,
}

const MODES: [(&str, Mode); 3] = [
    ("through a G-buffer", Mode::Deferred),
    ("forward, for comparison", Mode::Forward),
    ("the G-buffer's normals", Mode::Normals),
];

struct Pipelines {
    shadow: RenderPipelineState,
    gbuffer: RenderPipelineState,
    mark: RenderPipelineState,
    lamp: RenderPipelineState,
    compose: RenderPipelineState,
    normals: RenderPipelineState,
    forward: RenderPipelineState,
    bulb: RenderPipelineState,
}

struct Tests {
    nearer: DepthStencilState,
    count_volumes: DepthStencilState,
    within_volume: DepthStencilState,
    always: DepthStencilState,
}

pub struct Deferred {
    stage: Stage,
    pipelines: Pipelines,
    tests: Tests,
    temple: Mesh,
    volume: Mesh,
    shadows: Texture,
    gbuffer: [Option<Texture>; 3],
    depth_stencil: Option<Texture>,
}

impl Scene for Deferred {
    fn draw(&mut self, frame: &mut Frame<'_>) -> Result<()> {
        let (lights, mode) = ([lights(frame.time)], MODES[frame.mode].1);
        self.draw_shadows(frame, &lights);

        let pass = self.describe_pass(frame)?;
        let (pipelines, tests) = (&self.pipelines, &self.tests);
        let mut encoder = frame.begin_pass(&pass);
        encoder.set_vertex_bytes(slot::SCENE, &lights);
        encoder.set_fragment_bytes(slot::SCENE, &lights);
        encoder.set_fragment_texture(0, &self.shadows);
        encoder.set_render_pipeline_state(if mode == Mode::Forward {
            &pipelines.forward
        } else {
            &pipelines.gbuffer
        });
        encoder.set_depth_stencil_state(&tests.nearer);
        encoder.set_cull_mode(CullMode::Back);
        draw_mesh(&mut encoder, &self.temple, Mat4::IDENTITY);

        if mode == Mode::Deferred {
            self.draw_spheres(
                &mut encoder,
                &pipelines.mark,
                &tests.count_volumes,
                CullMode::None,
                VOLUME_SCALE,
            );
            // Back faces are still there when the camera is inside a volume.
            self.draw_spheres(
                &mut encoder,
                &pipelines.lamp,
                &tests.within_volume,
                CullMode::Front,
                VOLUME_SCALE,
            );
        }
        if mode != Mode::Forward {
            encoder.set_depth_stencil_state(&tests.always);
            encoder.set_cull_mode(CullMode::None);
            fill_screen(
                &mut encoder,
                if mode == Mode::Normals { &pipelines.normals } else { &pipelines.compose },
            );
        }
        self.draw_spheres(&mut encoder, &pipelines.bulb, &tests.nearer, CullMode::Back, BULB_SCALE);
        encoder.end_encoding();
        Ok(())
    }

    fn modes(&self) -> Vec<&str> {
        MODES.map(|mode| mode.0).into()
    }

    fn camera(&self) -> Orbit {
        Orbit::new(12.5, 0.35, 0.55).above(-0.2)
    }
}

impl Deferred {
    pub fn new(stage: &Stage) -> Result<Self> {
        let shadow_usage = TextureUsage::RENDER_TARGET | TextureUsage::SHADER_READ;
        Ok(Self {
            stage: stage.clone(),
            pipelines: Pipelines::new(stage, &stage.library(shader!("deferred.metal"))?)?,
            tests: Tests::new(stage),
            temple: stage.mesh(&temple())?,
            volume: stage.mesh(&sphere(8))?,
            shadows: stage.target(
                PixelFormat::Depth32Float,
                (SHADOW_SIDE, SHADOW_SIDE),
                shadow_usage,
            )?,
            gbuffer: Default::default(),
            depth_stencil: None,
        })
    }

    fn draw_shadows(&self, frame: &Frame<'_>, lights: &[Lights]) {
        let mut pass = RenderPassDescriptor::default();
        pass.depth_attachment = RenderPassDepthAttachmentDescriptor::clear(&self.shadows, 1.0);
        pass.depth_attachment.store_action = StoreAction::Store;
        let mut encoder = frame.begin_pass(&pass);
        encoder.set_render_pipeline_state(&self.pipelines.shadow);
        encoder.set_depth_stencil_state(&self.tests.nearer);
        encoder.set_depth_bias(0.0, 1.5, 0.0);
        encoder.set_vertex_bytes(slot::SCENE, lights);
        self.temple.draw(&mut encoder, 1);
        encoder.end_encoding();
    }

    /// Only the drawable is stored: the rest lives for one pass.
    fn describe_pass(&mut self, frame: &mut Frame<'_>) -> Result<RenderPassDescriptor> {
        let size = frame.view.drawable_size();
        let target =
            |kept, format| self.stage.keep_target(kept, format, size, TextureUsage::RENDER_TARGET);
        let opaque = |[red, green, blue]: [f64; 3]| ClearColor::new(red, green, blue, 1.0);
        // The forward mode has no last draw to do what `tone_map` does.
        let mapped = opaque(NIGHT.map(|light| 1.0 - (-1.3 * light).exp()));
        let mut pass =
            RenderPassDescriptor::clear(frame.view.current_drawable()?.texture(), mapped);
        for ((color, kept), format) in
            pass.color_attachments[1..].iter_mut().zip(&mut self.gbuffer).zip(GBUFFER)
        {
            *color =
                RenderPassColorAttachmentDescriptor::clear(&target(kept, format)?, [0.0; 4].into());
            color.store_action = StoreAction::DontCare;
        }
        pass.color_attachments[LIGHT].clear_color = opaque(NIGHT);
        let depth_stencil = target(&mut self.depth_stencil, DEPTH_STENCIL)?;
        pass.depth_attachment = RenderPassDepthAttachmentDescriptor::clear(&depth_stencil, 1.0);
        pass.stencil_attachment = RenderPassStencilAttachmentDescriptor::clear(&depth_stencil, 0);
        Ok(pass)
    }

    /// Draws a sphere around every lamp.
    fn draw_spheres(
        &self,
        encoder: &mut RenderCommandEncoder,
        pipeline: &RenderPipelineState,
        test: &DepthStencilState,
        cull: CullMode,
        scale: f32,
    ) {
        encoder.set_render_pipeline_state(pipeline);
        encoder.set_depth_stencil_state(test);
        encoder.set_cull_mode(cull);
        encoder.set_vertex_bytes(slot::PLACEMENT, &[scale]);
        self.volume.draw(encoder, LAMPS);
    }
}

impl Pipelines {
    fn new(stage: &Stage, library: &Library) -> Result<Self> {
        // A pipeline of the main pass, which writes only the attachments in `written`.
        let describe = |vertex, fragment, written: &[usize]| -> Result<RenderPipelineDescriptor> {
            let mut descriptor = stage.describe_flat(library, vertex, fragment)?;
            descriptor.depth_attachment_pixel_format = DEPTH_STENCIL;
            descriptor.stencil_attachment_pixel_format = DEPTH_STENCIL;
            let formats = [stage.view.color_pixel_format].into_iter().chain(GBUFFER);
            for (index, (color, format)) in
                descriptor.color_attachments.iter_mut().zip(formats).enumerate()
            {
                color.pixel_format = format;
                color.write_mask = if written.contains(&index) {
                    ColorWriteMask::ALL
                } else {
                    ColorWriteMask::NONE
                };
            }
            Ok(descriptor)
        };
        let mut shadow = RenderPipelineDescriptor::default();
        shadow.vertex_function = Some(library.new_function("shadow_vertex")?);
        shadow.vertex_descriptor = Some(vertex_descriptor());
        shadow.depth_attachment_pixel_format = PixelFormat::Depth32Float;
        let mut mark = describe("volume_vertex", "bulb_fragment", &[])?;
        mark.fragment_function = None;
        let mut lamp = describe("volume_vertex", "lamp_fragment", &[LIGHT])?;
        lamp.color_attachments[LIGHT].enable_blending(BlendFactor::One, BlendFactor::One);

        let make = |descriptor| stage.device.new_render_pipeline_state(&descriptor);
        let shadow = make(shadow)?;
        check_layout::<Lights>(&shadow.reflection().vertex_arguments, "lights")?;
        Ok(Self {
            shadow,
            gbuffer: make(describe("mesh_vertex", "gbuffer_fragment", &[0, 1, 2, LIGHT])?)?,
            mark: make(mark)?,
            lamp: make(lamp)?,
            compose: make(describe("screen_vertex", "compose_fragment", &[0])?)?,
            normals: make(describe("screen_vertex", "show_normals_fragment", &[0])?)?,
            forward: make(describe("mesh_vertex", "forward_fragment", &[0])?)?,
            bulb: make(describe("volume_vertex", "bulb_fragment", &[0])?)?,
        })
    }
}

impl Tests {
    fn new(stage: &Stage) -> Self {
        // A surface is inside a volume if it hides the back of it but not the front. So this
        // leaves in the stencil the number of volumes around each pixel's surface.
        let mut count_volumes = DepthStencilDescriptor::new(CompareFunction::Less, false);
        count_volumes.back_face_stencil.depth_failure_operation = StencilOperation::IncrementWrap;
        count_volumes.front_face_stencil.depth_failure_operation = StencilOperation::DecrementWrap;
        let mut within_volume = DepthStencilDescriptor::new(CompareFunction::GreaterEqual, false);
        within_volume.back_face_stencil.stencil_compare_function = CompareFunction::NotEqual;
        Self {
            nearer: stage.depth_test(true),
            count_volumes: stage.device.new_depth_stencil_state(&count_volumes),
            within_volume: stage.device.new_depth_stencil_state(&within_volume),
            always: stage.device.new_depth_stencil_state(&DepthStencilDescriptor::default()),
        }
    }
}

/// Two rings of coloured lamps that turn against each other.
fn lights(time: f32) -> Lights {
    let lamp = |index: usize| {
        let turn = TAU * index as f32 / LAMPS as f32;
        let (distance, speed) = if index.is_multiple_of(2) { (2.1, 0.35) } else { (4.5, -0.2) };
        let at = Vec2::from_angle(turn + speed * time) * distance;
        let hue = Vec3::new(0.0, 1.0, 2.0)
            .map(|third| 0.5 + 0.5 * (3.0 * turn + third * TAU / 3.0).cos());
        let position = Vec3::new(at.x, 0.75 + 0.25 * (time + 5.0 * turn).sin(), at.y);
        Lamp { position: position.into(), radius: 2.0, color: (hue * hue * 2.6 + 0.05).into() }
    };
    let projection = orthographic(-8.0, 8.0, -8.0, 8.0, 1.0, 24.0);
    Lights {
        moon_view_projection: projection * look_at_mat4(TO_MOON * 12.0, Vec3::ZERO, Vec3::Y),
        to_moon: TO_MOON.into(),
        lamps: std::array::from_fn(lamp),
    }
}

/// A ring of columns around a knot, on a round floor.
fn temple() -> Model {
    let stone = |part, shade: f32| {
        painted(part, move |_| Vec4::new(shade, shade * 0.97, shade * 0.92, 1.0))
    };
    let disc = || lathe(64, 1, |v| (v, 1.0));
    let drum = || shapes::join([disc(), lathe(64, 1, |v| (1.0, 1.0 - v))]);
    let mut parts = vec![
        stone(placed(drum(), (6.6, 0.3, 6.6), (0.0, -0.3, 0.0)), 0.55),
        stone(placed(drum(), (1.1, 0.25, 1.1), (0.0, 0.0, 0.0)), 0.7),
        stone(placed(shapes::torus_knot(2.0, 3.0, 0.22), [0.95; 3], (0.0, 1.3, 0.0)), 0.9),
    ];
    for index in 0..10 {
        let Vec2 { x, y: z } = Vec2::from_angle(TAU * (index as f32 + 0.5) / 10.0) * 3.3;
        let shaft = lathe(16, 3, |v| (0.17 + 0.04 * v.sqrt(), 1.7 * (1.0 - v)));
        parts.push(stone(placed(shaft, [1.0; 3], (x, 0.0, z)), 0.8));
        parts
            .extend([0.07, 1.7].map(|y| stone(placed(cube(), (0.28, 0.07, 0.28), (x, y, z)), 0.8)));
        let Vec2 { x, y: z } = Vec2::from_angle(TAU * index as f32 / 10.0) * 5.5;
        parts.push(stone(placed(sphere(10), [0.32; 3], (x, 0.32, z)), 0.8));
    }
    shapes::join(parts)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rig::{self, Rig};

    #[test]
    fn it_matches_a_forward_rendering_from_outside_and_inside_the_volumes() {
        let stage = rig::stage();
        let mut rig = Rig::new(&stage, Deferred::new(&stage));
        for camera in [rig.player.camera, Orbit::new(2.6, 1.0, 0.2).above(0.5)] {
            rig.player.camera = camera;
            let (deferred, forward) = (rig.picture(0), rig.picture(1));
            for (x, y) in rig::grid(1) {
                rig::assert_shows(&deferred, (x, y), rig::light(forward.pixel(x, y)), 3);
            }
            let is_lamplit = |pixel: &&[u8; 4]| pixel[0] > 150 && pixel[2] < 120;
            assert!(deferred.pixels().iter().filter(is_lamplit).count() > 200);
        }
    }

    #[test]
    fn the_moon_lights_the_floor_except_behind_a_ball() {
        let stage = rig::stage();
        let mut rig = Rig::new(&stage, Deferred::new(&stage));
        let ball = Vec3::new(5.5, 0.32, 0.0);
        let shadow = ball - TO_MOON * (ball.y / TO_MOON.y) * 1.6;
        let (shaded, lit) = (shadow.with_y(0.0), Vec3::new(6.4, 0.0, -0.7));
        let is_dark = |time: &f32| {
            let is_far = |lamp: &Lamp| {
                [shaded, lit].iter().all(|at| at.distance(lamp.position.into()) > 1.9)
            };
            lights(*time).lamps.iter().all(is_far)
        };
        rig.player.time = (0..400).map(|step| step as f32 / 4.0).find(is_dark).unwrap();
        rig.player.camera = Orbit { target: shaded, ..Orbit::new(4.0, 0.0, 1.5) };
        let picture = rig.picture(0);
        let ambient = 0.05 * rig::ambient_light(Vec3::Y);
        let direct = Vec3::new(0.07, 0.1, 0.2) * TO_MOON.y;
        for (point, light) in [(shaded, ambient), (lit, ambient + direct)] {
            let expected = 1.0 - (-1.3 * 0.55 * Vec3::new(1.0, 0.97, 0.92) * light).exp();
            rig::assert_shows(&picture, rig.project(point), expected, 5);
        }
    }
}
