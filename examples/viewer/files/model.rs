//! An OBJ file with its materials, centred and turning.

use std::collections::HashMap;
use std::path::Path;

use bytemuck::{Pod, Zeroable};
use glam::{Mat4, Vec3};
use tombac::{
    BlendFactor, ClearColor, DepthStencilState, PixelFormat, PrimitiveType, RenderPipelineState,
    Texture, TriangleFillMode,
};
use tombac_kit::color::srgb_to_linear;
use tombac_kit::types::{Float3, PackedFloat3};
use tombac_kit::{
    Material, Mesh, Mipmaps, Model, Picture, Result, TextureData, TextureOptions, TextureOrigin,
    check_layout, shader_struct,
};

use crate::camera::{Orbit, Placement};
use crate::scene::{Frame, Scene, fill_screen};
use crate::stage::{Stage, shader, slot};

shader_struct! {
    #[derive(Clone, Copy, Pod, Zeroable)]
    struct Finish {
        diffuse: PackedFloat3,
        opacity: f32,
        specular: PackedFloat3,
        shininess: f32,
        emission: Float3,
    }
}

pub struct ModelFile {
    backdrop: RenderPipelineState,
    surfaces: RenderPipelineState,
    points: RenderPipelineState,
    depth_test: DepthStencilState,
    mesh: Mesh,
    /// Each material of the model, and last the one of groups that have none.
    materials: Vec<(Finish, Texture)>,
}

impl ModelFile {
    pub fn new(stage: &Stage, path: &Path) -> Result<Self> {
        let mut model = Model::from_obj_file(path)?;
        for warning in &model.warnings {
            eprintln!("warning: {}: {warning}", path.display());
        }
        let has_colors = normalize(&mut model);
        let mut plain = Material::default();
        plain.diffuse = if has_colors { Vec3::ONE } else { Vec3::new(0.72, 0.36, 0.1) };
        (plain.specular, plain.shininess) = (Vec3::splat(0.6), 48.0);

        // Materials share their maps. The last material is for faces that have none.
        let white = stage.texture(&Picture::from_fn(1, 1, |_, _| [255; 4]), Mipmaps::None)?;
        let mut maps = HashMap::new();
        let materials: Vec<_> = model
            .materials
            .iter()
            .chain([&plain])
            .map(|material| {
                let map = material.diffuse_texture.as_ref().and_then(|path| {
                    maps.entry(path).or_insert_with(|| load_map(stage, path)).clone()
                });
                (finish(material), map.unwrap_or_else(|| white.clone()))
            })
            .collect();

        let mut mesh = stage.mesh(&model)?;
        // Translucent parts are drawn last, over the opaque ones.
        let is_translucent =
            |material: Option<usize>| material.is_some_and(|at| materials[at].0.opacity < 1.0);
        mesh.submeshes.sort_by_key(|submesh| is_translucent(submesh.material));

        let library = stage.library(shader!("model.metal"))?;
        let pipeline = |vertex| -> Result<_> {
            let mut descriptor = stage.describe(&library, vertex, "model_fragment")?;
            let color = &mut descriptor.color_attachments[0];
            color.enable_blending(BlendFactor::SourceAlpha, BlendFactor::OneMinusSourceAlpha);
            color.source_alpha_blend_factor = BlendFactor::One;
            Ok(stage.device.new_render_pipeline_state(&descriptor)?)
        };
        let surfaces = pipeline("mesh_vertex")?;
        check_layout::<Finish>(&surfaces.reflection().fragment_arguments, "material")?;
        Ok(Self {
            backdrop: stage.pipeline(&library, "screen_vertex", "backdrop_fragment")?,
            surfaces,
            points: pipeline("point_vertex")?,
            depth_test: stage.depth_test(true),
            mesh,
            materials,
        })
    }
}

/// Fits a model into the unit sphere and decodes its vertex colours. Says whether it has any.
fn normalize(model: &mut Model) -> bool {
    let (least, greatest) = model.bounds().unwrap_or_default();
    let offset =
        |position: Vec3| position.as_dvec3() - least.as_dvec3().midpoint(greatest.as_dvec3());
    let radius = model
        .vertices
        .iter()
        .map(|vertex| offset(vertex.position).length())
        .fold(f64::MIN_POSITIVE, f64::max);
    // Some scanners write colours from 0 to 255.
    let brightest =
        model.vertices.iter().map(|vertex| vertex.color.max_element()).fold(0.0, f32::max);
    let white = if brightest > 2.0 { 255.0 } else { 1.0 };
    let has_colors = model.vertices.iter().any(|vertex| vertex.color.truncate() != Vec3::ONE);
    for vertex in &mut model.vertices {
        vertex.position = (offset(vertex.position) / radius).as_vec3();
        vertex.color = (vertex.color.truncate() / white)
            .clamp(Vec3::ZERO, Vec3::ONE)
            .map(srgb_to_linear)
            .extend(1.0);
    }
    has_colors
}

fn finish(material: &Material) -> Finish {
    // Exporters write a black diffuse colour beside a texture, and mean the texture alone.
    let is_replaced = material.diffuse_texture.is_some() && material.diffuse == Vec3::ZERO;
    Finish {
        diffuse: if is_replaced { Vec3::ONE } else { material.diffuse }.into(),
        opacity: material.opacity.clamp(0.0, 1.0),
        specular: material.specular.into(),
        shininess: material.shininess.max(8.0),
        emission: material.emission.into(),
    }
}

/// The model is still worth seeing without a texture that won't load.
fn load_map(stage: &Stage, path: &Path) -> Option<Texture> {
    let loaded = TextureData::from_file(path).and_then(|data| {
        let format = data.descriptor().pixel_format;
        let mut options = TextureOptions::default();
        options.srgb =
            (format.to_srgb().is_srgb() || format == PixelFormat::RGBA16Unorm).then_some(true);
        if !format.is_compressed() {
            (options.mipmaps, options.origin) = (Mipmaps::Generate, TextureOrigin::TopLeft);
        }
        stage.loader.new_texture(data, &options)
    });
    loaded.inspect_err(|error| eprintln!("warning: texture left out: {error}")).ok()
}

impl Scene for ModelFile {
    fn draw(&mut self, frame: &mut Frame<'_>) -> Result<()> {
        let mut encoder = frame.begin(ClearColor::default())?;
        fill_screen(&mut encoder, &self.backdrop);
        encoder.set_depth_stencil_state(&self.depth_test);
        encoder
            .set_triangle_fill_mode([TriangleFillMode::Fill, TriangleFillMode::Lines][frame.mode]);
        encoder.set_vertex_bytes(
            slot::PLACEMENT,
            &[Placement::from(Mat4::from_rotation_y(0.3 * frame.time - 0.7))],
        );
        self.mesh.bind(&mut encoder);
        for submesh in &self.mesh.submeshes {
            let (finish, map) =
                &self.materials[submesh.material.unwrap_or(self.materials.len() - 1)];
            let is_points = submesh.primitive_type == PrimitiveType::Point;
            encoder.set_render_pipeline_state(if is_points {
                &self.points
            } else {
                &self.surfaces
            });
            encoder.set_fragment_bytes(slot::SCENE, &[*finish]);
            encoder.set_fragment_texture(0, map);
            submesh.draw(&mut encoder, 1);
        }
        encoder.end_encoding();
        Ok(())
    }

    fn modes(&self) -> Vec<&str> {
        vec!["solid", "wireframe"]
    }

    fn camera(&self) -> Orbit {
        Orbit::new(3.1, -0.3, 0.35)
    }
}
